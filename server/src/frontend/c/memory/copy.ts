import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { binary, constant, convert, known, read } from '../lower/build';
import type { Context } from '../lower/context';
import { advanced, converted, integerConstant, mapAddress, type Address, type ScalarValue } from '../lower/value';
import { SIZE, unsignedOfSize, type CType } from '../types/ctype';
import { load, store } from './access';
import { elementSize, shapesOf } from './parts';
import { isAligned } from './targets';

/** More steps than this make a loop. */
const MAX_UNROLLED = 4;

/**
 * Does `step` for each number from `from` up to `to`. A constant `bound` that `to` never passes heads the loop, so
 * that the checker can unroll it whatever `to` is.
 */
export function repeat(
  { code }: Context,
  range: { readonly from?: Expression; readonly to: Expression; readonly bound: number },
  at: Span,
  step: (count: Expression) => void,
): void {
  const { from, to, bound } = range;
  const times = from ? undefined : known(to);
  if (times !== undefined && times <= MAX_UNROLLED) {
    for (let count = 0; count < times; count++) step(constant(count, SIZE.scalar));
    return;
  }
  const counter = code.newLocal(`$k${code.locals.length}`, SIZE.scalar);
  const count = read(counter, code.site(at));
  const position = from ? binary(from, '+', count) : count;
  code.assign(counter, constant(0, SIZE.scalar), at);
  const body = code.capture(() => {
    if (times === undefined) code.breakUnless(binary(position, '<', to), at);
    step(position);
  });
  const advance = code.capture(() => code.assign(counter, binary(count, '+', 1), at));
  code.emitLoop(binary(count, '<', times ?? bound), at, body, advance);
}

/** Does `step` for each unit of a range of bytes: whole elements where it can, and then single bytes. */
export function forEachUnit(
  context: Context,
  addresses: readonly Address[],
  length: Expression,
  at: Span,
  step: (addresses: readonly Address[], size: number) => void,
): void {
  const unit = unitFor(addresses);
  const bound = Math.ceil(boundFor(addresses) / unit);
  const run = (size: number) => (count: Expression) =>
    step(
      addresses.map((address) => advanced(address, count, size)),
      size,
    );
  repeat(context, { to: binary(length, '>>', Math.log2(unit)), bound }, at, run(unit));
  if (unit > 1 && known(binary(length, '&', unit - 1)) !== 0n)
    repeat(context, { from: binary(length, '&', -unit), to: length, bound: unit - 1 }, at, run(1));
}

/** No access in range is longer. */
export function boundFor(addresses: readonly Address[]): number {
  return Math.min(...addresses.map(({ targets }) => Math.max(0, ...[...targets.keys()].map(({ size }) => size))));
}

export function moveUnit(context: Context, to: Address, from: Address, size: number, at: Span): void {
  store(context, to, load(context, from, unsignedOfSize(size), at, true), at);
}

/** Copies a value of this type field by field, which keeps its pointers. The two do not overlap in part. */
export function copyTyped(context: Context, target: Address, source: Address, type: CType, at: Span): void {
  const [to, from] = [target, source].map((address) => mapAddress(address, context.code.frozen));
  for (const shape of shapesOf(type, at)) {
    const { length = 1, offset } = shape;
    repeat(context, { to: constant(length, SIZE.scalar), bound: length }, at, (count) => {
      const element = (address: Address): Address => advanced(advanced(address, offset), count, elementSize(shape));
      store(context, element(to), load(context, element(from), shape.type, at, true), at, {
        isPadding: shape.raw === 'padding',
      });
    });
  }
}

/** Sets a value of this type to zeros and null pointers. */
export function clearTyped(context: Context, to: Address, type: CType, at: Span): void {
  for (const shape of shapesOf(type, at)) {
    const { length = 1, offset } = shape;
    const value = converted(integerConstant(0), shape.type, at) as ScalarValue;
    repeat(context, { to: constant(length, SIZE.scalar), bound: length }, at, (count) =>
      store(context, advanced(advanced(to, offset), convert(count, SIZE.scalar), elementSize(shape)), { value }, at),
    );
  }
}

/** The largest size of which every element, and every possible start, is a multiple. */
function unitFor(addresses: readonly Address[]): number {
  const suits = (unit: number): boolean =>
    addresses.every(({ targets }) =>
      [...targets].every(
        ([{ parts }, offsets]) =>
          isAligned(offsets, 0, unit) &&
          parts.every(({ shape }) => elementSize(shape) >= unit && shape.offset % unit === 0),
      ),
    );
  return [8, 4, 2].find(suits) ?? 1;
}
