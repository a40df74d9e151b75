// How a library function is defined: by its C types, and the code that stands for a call.
import { convert, read } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { U64 } from '../../../../ir/types';
import type { Span } from '../../../../support/source';
import { refuse } from '../../refusal';
import { pointerTo, typeOfKeywords, type CType, type IntegerType } from '../../types/ctype';
import { forTypeOnly } from '../constants';
import type { Context } from '../context';
import { simple } from '../evaluate';
import { asInteger, asPointer, converted, isScalar, NOTHING, scalar, scalarTypeOf } from '../value';
import type { Address, Value } from '../value';
import type { World } from '../world';
import type { Expansion } from './expansion';

export type IntegerName =
  `${'' | 'unsigned '}${'char' | 'short' | 'int' | 'long' | 'long long'}` | '_Bool' | 'size_t' | 'ssize_t' | 'uint64_t';
/** `any` is left as it is given. */
export type TypeName = IntegerName | 'void' | `${'void' | IntegerName} *` | 'any';

/** A `size_t` is given as a `U64`, whatever the data model. */
type Operand<Name> = Name extends `${string}*`
  ? Address
  : Name extends 'any'
    ? Value
    : Name extends 'void'
      ? unknown
      : Expression;

export interface LibraryFunction {
  readonly parameters: number;
  /** How many more arguments it may be given. */
  readonly optional?: number;
  /** From this position on, its arguments are only for the optimiser, which may drop their side effects. */
  readonly firstHint?: number;
  /** Set if its arguments are not evaluated. */
  readonly isUnevaluated?: boolean;
  /** Set if it may stand in a constant or a policy, where it needs no statement. */
  readonly isPure?: boolean;
  readonly result: TypeName;
  lower(call: Expansion, values: readonly Value[]): Value;
}

export type Library = Readonly<Record<string, LibraryFunction>>;

export function routine<const Result extends TypeName, const Parameters extends readonly TypeName[]>(
  result: Result,
  parameters: Parameters,
  body: (call: Expansion, ...operands: { [K in keyof Parameters]: Operand<Parameters[K]> }) => Operand<Result>,
  traits: Pick<LibraryFunction, 'optional' | 'firstHint' | 'isUnevaluated' | 'isPure'> = {},
): LibraryFunction {
  const lower = (call: Expansion, values: readonly Value[]): Value => {
    const { context, code, world, at, site } = call;
    const type = result === 'any' ? undefined : typeNamed(result, world, at);
    if (code.purpose !== 'run' && !traits.isPure) {
      if (code.purpose !== 'type') refuse(at, 'a call is not allowed here');
      if (type) return isScalar(type) ? scalar(read(code.temporary(scalarTypeOf(type)), site), type) : NOTHING;
    }
    const inner = traits.isUnevaluated ? forTypeOnly(context, at) : context;
    const operands = values.map((value, position) => operandOf(inner, value, parameters[position] ?? 'any', at));
    const made = body(call, ...(operands as { [K in keyof Parameters]: Operand<Parameters[K]> }));
    if (!type) return made as Value;
    if (type.kind === 'pointer') return { kind: 'pointer', type, address: made as Address };
    return isScalar(type) ? scalar(made as Expression, type) : NOTHING;
  };
  return { ...traits, parameters: parameters.length, result, lower };
}

/** The body is given the arguments past `parameters` first, as they are. There may be up to `optional` of them. */
export function routineWithRest<const Result extends TypeName, const Parameters extends readonly TypeName[]>(
  result: Result,
  parameters: Parameters,
  body: (
    call: Expansion,
    rest: readonly Value[],
    ...operands: { [K in keyof Parameters]: Operand<Parameters[K]> }
  ) => Operand<Result>,
  optional: number,
): LibraryFunction {
  const lower = (call: Expansion, values: readonly Value[]): Value => {
    const rest = values.slice(parameters.length).map((value) => simple(call.context, value));
    const fixed = routine(result, parameters, (inner, ...operands) => body(inner, rest, ...operands));
    return fixed.lower(call, values.slice(0, parameters.length));
  };
  return { parameters: parameters.length, optional, result, lower };
}

function operandOf(context: Context, given: Value, name: TypeName, at: Span): Address | Expression | Value {
  if (name === 'any') return simple(context, given);
  const type = typeNamed(name, context.world, at);
  // Only 0 may stand for a pointer without a cast.
  if (type.kind === 'pointer' && !(given.kind === 'integer' && given.value.kind === 'constant'))
    return simple(context, asPointer(given, at)).address;
  const value = converted(type.kind === 'integer' && name !== '_Bool' ? asInteger(given, at) : given, type, at);
  if (value.kind === 'pointer') return value.address;
  const { value: integer } = asInteger(value, at);
  return context.code.simple(name === 'size_t' ? convert(integer, U64) : integer);
}

export function typeNamed(name: string, world: World, at: Span): CType {
  if (name.endsWith(' *')) return pointerTo(typeNamed(name.slice(0, -2), world, at), world.model);
  if (name === 'uint64_t')
    return typeNamed(world.model.longSize === 8 ? 'unsigned long' : 'unsigned long long', world, at);
  const word = world.model.pointerSize === world.model.longSize ? 'long' : 'long long';
  return typeOfKeywords(name === 'size_t' ? `unsigned ${word}` : name === 'ssize_t' ? word : name, world.model, at);
}

export function integerNamed(name: IntegerName, { world, at }: Expansion): IntegerType {
  return typeNamed(name, world, at) as IntegerType;
}
