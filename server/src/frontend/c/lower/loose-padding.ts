// Padding that C, or the usual reading of it, takes to be set, and that gcc or clang is known to fill from the stack:
// that of a struct which a call returns or a variable is assigned, and that under a `{}` which is not a variable's whole initialiser.
import { addressOf, constant, FALSE, known, knownObject, offsetOf } from '../../../ir/build';
import type { ByteRange } from '../../../ir/memory';
import { shifted } from '../../../ir/ranges';
import { U64 } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { CObject } from '../objects/object';
import type { CType } from '../types/ctype';
import { paddingOf } from '../types/padding';
import type { Context } from './context';
import type { Address } from './value';

/** gcc may drop an earlier `memset` of a variable, and then copy only the members into it. */
export function noteAssigned(context: Context, { pointer }: Address, type: CType, at: Span): void {
  const object = context.world.objects.get(knownObject(pointer) ?? -1);
  if (object?.owner === undefined || object.isInternal || object.isDynamic) return;
  const offset = known(offsetOf(pointer));
  if (offset === undefined) noteLoosePadding(context, object, paddingOf(object.type, at), at);
  else if (offset >= 0n && offset < object.size)
    noteLoosePadding(context, object, shifted(paddingOf(type, at), Number(offset)), at);
}

export function noteLoosePadding(
  { world, code, owner }: Context,
  object: CObject,
  ranges: readonly ByteRange[],
  at: Span,
): void {
  if (ranges.length === 0 || !owner || code.purpose !== 'run') return;
  const scratch = world.automatic(owner, at, `(copy of ${object.shortName})`, object.type);
  scratch.isInternal = true;
  const [own, other] = [object, scratch].map(({ number }) => ({ address: addressOf(number), isInitialisation: true }));
  const [length, site] = [constant(object.size, U64), code.site(at)];
  code.emit({
    kind: 'spoil',
    site,
    statements: [
      { kind: 'allocate', object: scratch.number, site },
      { kind: 'copy', to: other, from: own, length, padding: { ranges, isCopied: FALSE }, site },
      { kind: 'copy', to: own, from: other, length, site },
      { kind: 'free', object: scratch.number, site },
    ],
  });
}
