// The functions that need no body. They are expanded where they are called, so that a leak lands in the user's code.
import { binary, constant, convert, FALSE, keptIf, known, read } from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import type { Access } from '../../../ir/memory';
import { U64, U8 } from '../../../ir/types';
import type { Span } from '../../../support/source';
import { refuse } from '../refusal';
import { BYTE, INT, LONG, pointerTo, VOID } from '../types/ctype';
import type { Context } from './context';
import { simple } from './evaluate';
import { accessTo, advanced, load, requireEqualOrApart } from './memory';
import { asInteger, asPointer, converted, integer, NOTHING, truthOf, type Value } from './value';

export interface LibraryFunction {
  readonly parameters: number;
  /** Set if its arguments after the first are only for the optimiser. */
  readonly isHint?: boolean;
  lower(context: Context, values: readonly Value[], at: Span): Value;
}

const MAX_POLICY_COMPARISON = 256;

const LIBRARY = new Map<string, LibraryFunction>([
  ['memcpy', { parameters: 3, lower: copy }],
  ['memmove', { parameters: 3, lower: move }],
  ['memset', { parameters: 3, lower: fill }],
  ['memcmp', { parameters: 3, lower: compare }],
  ['assert', { parameters: 1, lower: assert }],
  ['abort', { parameters: 0, lower: abort }],
]);

const BUILTINS = new Map<string, LibraryFunction>([
  ['__builtin_expect', { parameters: 2, isHint: true, lower: expect }],
  ['__builtin_trap', { parameters: 0, lower: abort }],
]);

export function libraryFunction(name: string): LibraryFunction | undefined {
  return BUILTINS.get(name) ?? LIBRARY.get(name.replace(/^__builtin_/, ''));
}

function expect(context: Context, [value, expected]: readonly Value[], at: Span): Value {
  simple(context, expected);
  return converted(value, LONG, at);
}

function assert({ code }: Context, [value]: readonly Value[], at: Span): Value {
  code.require(truthOf(value, at), { reason: 'fault', message: 'this assertion fails' }, at);
  return NOTHING;
}

function abort({ code }: Context, _: readonly Value[], at: Span): Value {
  code.require(FALSE, { reason: 'fault', message: 'the program aborts' }, at);
  return NOTHING;
}

function copy(context: Context, values: readonly Value[], at: Span): Value {
  const operands = values.map((value) => simple(context, value));
  const result = move(context, operands, at);
  const [to, from] = operands.slice(0, 2).map((value) => asPointer(value, at).address.pointer);
  requireEqualOrApart(context, [to, from], lengthOf(operands[2], at), "this 'memcpy'", at);
  return result;
}

function move(context: Context, [target, source, count]: readonly Value[], at: Span): Value {
  const { code } = context;
  const [result, length] = [simple(context, asPointer(target, at)), lengthOf(count, at)];
  const [to, from] = [rangeAt(context, result, length, true, at), rangeAt(context, source, length, false, at)];
  code.emit({ kind: 'copy', to, from, length, site: code.site(at) });
  return { ...result, type: pointerTo(VOID) };
}

function fill(context: Context, [target, byte, count]: readonly Value[], at: Span): Value {
  const { code } = context;
  const [result, length] = [simple(context, asPointer(target, at)), lengthOf(count, at)];
  const value = convert(asInteger(byte, at).value, U8);
  code.emit({ kind: 'fill', to: rangeAt(context, result, length, true, at), value, length, site: code.site(at) });
  return { ...result, type: pointerTo(VOID) };
}

/** C promises only the sign. Libraries give the difference of the bytes, and compilers that work it out give 1 or -1. */
function compare(context: Context, [first, second, count]: readonly Value[], at: Span): Value {
  const { code, world } = context;
  const length = lengthOf(count, at);
  if (code.purpose === 'start') return integer(comparisonAtStart(context, [first, second], length, at), INT);
  const [left, right] = [first, second].map((value) => rangeAt(context, value, length, false, at));
  const [target, site] = [code.temporary(INT.scalar), code.site(at)];
  code.emit({ kind: 'compare', target, left, right, length, site });
  const difference = read(target, site);
  if (code.purpose !== 'run') return integer(difference, INT);
  const [above, below] = (['>', '<'] as const).map((operator) => convert(binary(difference, operator, 0), INT.scalar));
  const toSign = binary(difference, '^', binary(above, '-', below));
  return integer(
    code.frozen(binary(difference, '^', keptIf(world.choice(context, at, 'memcmp gives 1 or -1'), toSign))),
    INT,
  );
}

/** The difference of the first bytes that differ, as one expression. */
function comparisonAtStart(context: Context, pointers: readonly Value[], length: Expression, at: Span): Expression {
  const count = known(length) ?? refuse(at, "in a policy, the length given to 'memcmp' must be a constant");
  if (count > MAX_POLICY_COMPARISON) refuse(at, `in a policy, 'memcmp' takes at most ${MAX_POLICY_COMPARISON} bytes`);
  let whenFalse = constant(0, INT.scalar);
  for (let position = Number(count) - 1; position >= 0; position--) {
    const [left, right] = pointers.map((pointer) => {
      const byte = load(context, advanced(asPointer(pointer, at).address, position), BYTE, at);
      return convert(asInteger(byte, at).value, INT.scalar);
    });
    const [condition, whenTrue] = [binary(left, '!=', right), binary(left, '-', right)];
    whenFalse = { kind: 'conditional', condition, whenTrue, whenFalse, type: INT.scalar, site: context.code.site(at) };
  }
  return whenFalse;
}

function lengthOf(count: Value, at: Span): Expression {
  return convert(asInteger(count, at).value, U64);
}

function rangeAt(context: Context, pointer: Value, length: Expression, isWrite: boolean, at: Span): Access {
  return accessTo(context, asPointer(pointer, at).address, Number(known(length) ?? Infinity), isWrite);
}
