import type { Span } from '../../../support/source';
import { refuse } from '../refusal';
import { isOneRecord, unqualified, type CType, type FunctionType } from './ctype';

/** As C has it, with qualifiers. It refuses where the answer hangs on what types here do not record. */
export function areCompatible(first: CType, second: CType, at: Span): boolean {
  if (first.kind === 'opaque' || second.kind === 'opaque') {
    const [one, other] = first.kind === 'opaque' ? [first, second] : [second, first];
    // A floating type, or a struct with no body, is known to be no other kind of type.
    const isKnown = (type: CType): boolean => type.kind !== 'opaque' || type.size !== undefined || /\s/.test(type.name);
    if (one.kind === 'opaque' && !isKnown(one)) refuse(at, one.why);
    if (other.kind === 'opaque' && !isKnown(other)) refuse(at, other.why);
    if (one.kind === 'opaque' && one.size === undefined && (other.kind === 'record' || other.kind === 'integer'))
      if (other.kind === 'record' ? other.name === one.name : one.name.startsWith('enum')) refuse(at, one.why);
  }
  if (!first.isConst !== !second.isConst || !first.isVolatile !== !second.isVolatile) return false;
  switch (first.kind) {
    case 'integer':
      return (
        second.kind === 'integer' &&
        first.name === second.name &&
        (first.enumeration ?? second.enumeration) === (second.enumeration ?? first.enumeration)
      );
    case 'pointer':
      return second.kind === 'pointer' && areCompatible(first.to, second.to, at);
    case 'array':
      return (
        second.kind === 'array' &&
        (first.length ?? second.length) === (second.length ?? first.length) &&
        areCompatible(first.of, second.of, at)
      );
    case 'record':
      return second.kind === 'record' && isOneRecord(first, second, at);
    case 'function':
      return (
        second.kind === 'function' && areCompatible(first.result, second.result, at) && takeTheSame(first, second, at)
      );
    case 'opaque':
      return second.kind === 'opaque' && wordsOf(first.name) === wordsOf(second.name);
    case 'void':
      return second.kind === 'void';
  }
}

function takeTheSame(first: FunctionType, second: FunctionType, at: Span): boolean {
  const [one, other] = [first.signature?.(), second.signature?.()];
  if (!one || !other) refuse(at, 'to compare function types is supported only if both have prototypes');
  return (
    one.isVariadic === other.isVariadic &&
    one.parameters.length === other.parameters.length &&
    one.parameters.every(({ type }, position) =>
      areCompatible(unqualified(type), unqualified(other.parameters[position].type), at),
    )
  );
}

function wordsOf(name: string): string {
  return name.split(' ').sort().join();
}
