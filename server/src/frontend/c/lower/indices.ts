// A run goes on past the end of a row or a field, but a compiler presumes that none does.
import { binary, convert, holdsBranch, known, read } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import { OFFSET, POINTER, U64 } from '../../../ir/types';
import type { Span } from '../../../support/source';
import { differenceType, isVariablyModified, sizeOfType } from '../types/ctype';
import type { Context } from './context';
import { operate, wrapsOnOverflow } from './operators';
import { asPointer, integer, type IntegerValue, type PointerValue, type Value } from './value';

/** What is done with an element: it is `accessed`, its `address` is taken, or that address is made by a `sum`. */
export type Indexing = 'accessed' | 'address' | 'sum';

/** The sum of the operands, with what is presumed of it if one is such an array. */
export function indexed(context: Context, operands: readonly Value[], indexing: Indexing, at: Span): Value {
  const { code } = context;
  const [array, given] = operands[1].kind === 'pointer' ? operands.toReversed() : operands;
  const length = array.kind === 'pointer' && code.purpose === 'run' ? array.length : undefined;
  if (length === undefined && indexing === 'accessed' && array.kind === 'pointer' && given.kind === 'integer')
    presumeScalable(context, array, given, at);
  if (length === undefined || given.kind !== 'integer') return operate(context, operands[0], '+', operands[1], at);
  const index = holdsBranch(given.value) ? integer(code.simple(given.value), given.type) : given;
  const message = `this index is outside its array${typeof length === 'number' ? ` of ${length}` : ''}, which a compiler takes never to happen`;
  const condition = binary(convert(index.value, U64), indexing === 'accessed' ? '<' : '<=', length);
  if (indexing !== 'sum' && known(condition) !== 1n)
    code.emit({ kind: 'presume', condition, message, site: code.site(at) });

  const sum = asPointer(operate(context, array, '+', index, at), at);
  const end: Expression | number = typeof length === 'number' ? length : convert(length, OFFSET);
  const isBeforeEnd = binary(convert(index.value, OFFSET), '<', end);
  if (indexing === 'accessed' || known(isBeforeEnd) === 1n) return sum;
  const pointer = code.temporary(POINTER);
  code.assign(pointer, sum.address.pointer, at);
  // A place of its own, since what may be broken is told by places.
  code.emit({
    kind: 'presume',
    condition: isBeforeEnd,
    message,
    pointer,
    site: code.site({ start: at.end - 1, end: at.end }),
  });
  return { ...sum, address: { ...sum.address, pointer: read(pointer, code.site(at)) } };
}

/** Where signed overflow wraps, nothing else notices an index so large that its offset wraps back into the object. */
function presumeScalable(context: Context, { type }: PointerValue, { value }: IntegerValue, at: Span): void {
  const { code, world } = context;
  const word = differenceType(world.model).scalar;
  if (code.purpose !== 'run' || !wrapsOnOverflow(context) || value.type.bits < word.bits || holdsBranch(value)) return;
  const stride = isVariablyModified(type.to) ? 1n : BigInt(sizeOfType(type.to, at));
  if (stride < 2n) return;
  const [index, most] = [convert(value, word), (1n << BigInt(word.bits - 1)) / stride];
  const condition = binary(binary(index, '<', most), '&', binary(index, '>', -most));
  const message = 'this index is so large that its offset wraps, which a compiler takes never to happen';
  if (known(condition) !== 1n) code.emit({ kind: 'presume', condition, message, site: code.site(at) });
}
