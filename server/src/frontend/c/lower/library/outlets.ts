// The ways from an object to memory that is not part of it.
import type { Span } from '../../../../support/source';
import { orRefusal, Refusal } from '../../refusal';
import type { CType } from '../../types/ctype';

/** A pointer to data, or a flexible array. */
export interface Outlet {
  /** The fields that lead to it. Absent for an element of an array, which a contract cannot name. */
  readonly path?: readonly string[];
  readonly type: CType;
  readonly isTail: boolean;
}

export function outlets(type: CType, at: Span, path: readonly string[] = []): Outlet[] {
  if (type.kind === 'pointer')
    return type.to.kind === 'function'
      ? []
      : [{ path: path.length > 0 ? path : undefined, type: type.to, isTail: false }];
  if (type.kind === 'array')
    return path.length > 0 && !type.length
      ? [{ path, type: type.of, isTail: true }]
      : outlets(type.of, at).map((each) => ({ ...each, path: undefined }));
  if (type.kind !== 'record') return [];
  const layout = orRefusal(() => type.layout(at));
  if (layout instanceof Refusal) return [];
  return layout.members.flatMap(({ name, type: member }) => outlets(member, at, name ? [...path, name] : path));
}
