import type { Expression, Site } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { load, store } from '../memory/access';
import { boundFor, clearTyped, copyTyped, forEachUnit, moveUnit, repeat } from '../memory/copy';
import { forEachObject, observeAddress, requireInside } from '../memory/locate';
import { shapesOf } from '../memory/parts';
import { orRefusal, Refusal, refuse } from '../refusal';
import { BYTE, INT, LONG, pointerTo, SIZE, sizeOfType, unsignedOfSize, VOID, type CType } from '../types/ctype';
import { binary, constant, convert, FALSE, known, read } from './build';
import type { Context } from './context';
import {
  advanced,
  asInteger,
  asPointer,
  converted,
  integer,
  mapValue,
  NOTHING,
  truthOf,
  type Address,
  type PointerValue,
  type Value,
} from './value';

export interface LibraryFunction {
  readonly parameters: number;
  lower(context: Context, values: readonly Value[], at: Span): Value;
}

const MAX_POLICY_COMPARISON = 256;

const LIBRARY = new Map<string, LibraryFunction>([
  ['memcpy', { parameters: 3, lower: move }],
  ['memmove', { parameters: 3, lower: move }],
  ['memset', { parameters: 3, lower: fill }],
  ['memcmp', { parameters: 3, lower: compare }],
  ['assert', { parameters: 1, lower: assert }],
]);

/** These are expanded where they are called, so that a leak lands in the user's own code. */
export function libraryFunction(name: string): LibraryFunction | undefined {
  if (name === '__builtin_expect') return { parameters: 2, lower: expect };
  return LIBRARY.get(name.replace(/^__builtin_/, ''));
}

function expect({ code }: Context, [value, expected]: readonly Value[], at: Span): Value {
  mapValue(expected, code.simple);
  return converted(value, LONG, at);
}

function assert({ code }: Context, [value]: readonly Value[], at: Span): Value {
  code.require(truthOf(value, at), 'unsupported', "this assertion can fail, and 'abort' is not supported", at);
  return NOTHING;
}

function move(context: Context, values: readonly Value[], at: Span): Value {
  const { code } = context;
  const { pointers, length } = checkedRanges(context, values.slice(0, 2), values[2], at);
  const [to, from] = pointers.map(({ address }) => address);
  const typed = typeWithPointers(pointers[0], length, at) ?? typeWithPointers(pointers[1], length, at);
  const forward = (): void =>
    typed
      ? copyTyped(context, to, from, typed, at)
      : forEachUnit(context, [to, from], length, at, ([target, source], size) =>
          moveUnit(context, target, source, size, at),
        );
  const backward = (): void =>
    repeat(context, { to: length, bound: boundFor([to, from]) }, at, (count) => {
      const position = binary(binary(length, '-', count), '-', 1);
      moveUnit(context, advanced(to, position), advanced(from, position), 1, at);
    });
  const mayOverlap = [...to.targets.keys()].some((object) => from.targets.has(object));
  const gap = convert(binary(to.offset, '-', from.offset), SIZE.scalar);
  const overtakes = binary(
    binary(to.object, '==', from.object),
    '&',
    binary(binary(gap, '!=', 0), '&', binary(gap, '<', length)),
  );
  code.branch(mayOverlap ? overtakes : FALSE, at, backward, forward);
  return { ...pointers[0], type: pointerTo(VOID) };
}

function fill(context: Context, values: readonly Value[], at: Span): Value {
  const byte = context.code.frozen(convert(asInteger(values[1], at).value, BYTE.scalar));
  const { pointers, length } = checkedRanges(context, [values[0]], values[2], at);
  const { address } = pointers[0];
  const typed = known(byte) === 0n && typeWithPointers(pointers[0], length, at);
  if (typed) clearTyped(context, address, typed, at);
  else {
    forEachUnit(context, [address], length, at, ([to], size) => {
      const type = unsignedOfSize(size);
      const value = integer(binary(convert(byte, type.scalar), '*', 0x0101010101010101n), type);
      store(context, to, { value }, at);
    });
  }
  return { ...pointers[0], type: pointerTo(VOID) };
}

/** Gives the difference of the first bytes that differ, which is the most that any library lets out. */
function compare(context: Context, values: readonly Value[], at: Span): Value {
  const { code } = context;
  const { pointers, length } = checkedRanges(context, values.slice(0, 2), values[2], at);
  const addresses = pointers.map(({ address }) => address);
  const byteAt = (address: Address, count: Expression | number): Expression =>
    convert(asInteger(load(context, advanced(address, count), BYTE, at).value, at).value, INT.scalar);
  if (code.purpose === 'start') {
    const count = known(length) ?? refuse(at, "in a policy, the length given to 'memcmp' must be a constant");
    if (count > MAX_POLICY_COMPARISON) refuse(at, `in a policy, 'memcmp' takes at most ${MAX_POLICY_COMPARISON} bytes`);
    const pairs = Array.from({ length: Number(count) }, (_, position) =>
      addresses.map((each) => byteAt(each, position)),
    );
    return integer(firstDifference(pairs, code.site(at)), INT);
  }
  const [result, site, label] = [code.temporary(INT.scalar), code.site(at), code.newLabel()];
  code.assign(result, constant(0, INT.scalar), at);
  repeat(context, { to: length, bound: boundFor(addresses) }, at, (count) => {
    const [left, right] = addresses.map((address) => byteAt(address, count));
    code.branch(binary(left, '!=', right), at, () => {
      code.assign(result, binary(left, '-', right), at);
      code.emit({ kind: 'goto', label, site });
    });
  });
  code.emit({ kind: 'label', label, site });
  return integer(read(result, site), INT);
}

/** What `memcmp` gives for these pairs of bytes, as one expression. */
function firstDifference(pairs: readonly Expression[][], site: Site): Expression {
  return pairs.reduceRight(
    (whenFalse: Expression, [left, right]): Expression => ({
      kind: 'conditional',
      condition: binary(left, '!=', right),
      whenTrue: binary(left, '-', right),
      whenFalse,
      type: INT.scalar,
      site,
    }),
    constant(0, INT.scalar),
  );
}

function checkedRanges(
  context: Context,
  starts: readonly Value[],
  count: Value,
  at: Span,
): { pointers: PointerValue[]; length: Expression } {
  const { code } = context;
  const pointers = starts.map((value) => mapValue(asPointer(value, at), code.frozen));
  const length = code.frozen(convert(asInteger(count, at).value, SIZE.scalar));
  code.observe(length, 'length', 'the length of a block of memory', at);
  for (const { address } of pointers) observeAddress(context, address, at);
  code.branch(binary(length, '!=', 0), at, () =>
    pointers.forEach((pointer) => checkRange(context, pointer, length, at)),
  );
  return { pointers, length };
}

function checkRange(context: Context, { address }: PointerValue, length: Expression, at: Span): void {
  const start = convert(address.offset, SIZE.scalar);
  forEachObject(context, address, at, (object, offsets) => {
    const end = object.size + 1;
    const eachFits = binary(binary(start, '<', end), '&', binary(length, '<', end));
    const fits = binary(eachFits, '&', binary(binary(start, '+', length), '<', end));
    requireInside(context, fits, object, offsets, at);
  });
}

/** The type of the bytes, if they are whole values that hold pointers. */
function typeWithPointers({ type, address }: PointerValue, length: Expression, at: Span): CType | undefined {
  const bytes = Number(known(length) ?? 0);
  const [only] = address.targets.size === 1 ? address.targets.keys() : [];
  const whole = orRefusal((): CType | undefined => {
    const element = type.to.kind === 'void' && only ? only.type : type.to;
    const count = bytes / sizeOfType(element, at);
    const array: CType = { kind: 'array', of: element, length: count };
    return Number.isInteger(count) && shapesOf(array, at).some((shape) => shape.type.kind === 'pointer')
      ? array
      : undefined;
  });
  return whole instanceof Refusal ? undefined : whole;
}
