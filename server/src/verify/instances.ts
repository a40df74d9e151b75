// Small values for the inputs that decide the sizes of a program's objects.
import { balanced, binary, constant, convert, TRUE } from '../ir/build';
import { conjunctsOf, isComparison, operandsOf, type Expression } from '../ir/expression';
import { bytesIn, conditionOn, countIn, extentsOf, isInExtent, type Sizes } from '../ir/extent';
import { evaluate, isAdmitted, observersOf } from '../ir/policy';
import type { PolicyClause, Program } from '../ir/program';
import { initialState, type State } from '../ir/state';
import { expressionsOf, forEachStatement } from '../ir/statements';
import { fits, OFFSET } from '../ir/types';
import { lookup } from '../support/lookup';

const LIKELY_VALUES = [1, 2, 0, -1, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257];
const MAX_VALUES = 64;
const MAX_TUPLES = 20_000;
const MAX_INSTANCES = 96;
const MAX_BYTES = 1n << 16n;

/** Values for the inputs that the sizes name. */
export interface Instance {
  readonly sizes: Sizes;
  /** As in `n = 3`. */
  readonly description: string;
  /** Restricts a program, of any sizes or of these, to the runs with these values. */
  pin(program: Program): Program;
}

type Named = Extract<Expression, { kind: 'read' | 'element' }>;

/** Those that the policy admits, the likeliest to show a flaw first. */
export function* instancesOf(program: Program): Iterable<Instance> {
  const extents = extentsOf(program);
  const named = sizingInputsOf(program);
  // Such an input does not exist at every length.
  if (named.some(({ variable }) => isInExtent(program, variable.name))) return;
  const texts = new Set(named.map(textOf));
  const conditions = [
    ...program.policy.assumptions
      .flatMap(({ expression }) => conjunctsOf(expression))
      .filter((condition) => namedIn(condition).every((each) => texts.has(textOf(each)))),
    ...extents.flatMap((extent) => [conditionOn(extent), binary(bytesIn(extent), '<=', MAX_BYTES)]),
  ];
  const state = initialState(program, new Map());
  let count = 0;
  for (const values of tuplesOf(candidatesFor(program), named.length)) {
    if (!named.every(({ type }, at) => fits(values[at], type))) continue;
    named.forEach((each, at) =>
      state.set(each.variable.name, lookup(state, each.variable.name).with(indexOf(each), values[at])),
    );
    if (!conditions.every((condition) => evaluate(condition, state) !== 0n)) continue;
    yield instanceAt(program, named, values, state);
    if (++count === MAX_INSTANCES) return;
  }
}

/** Inputs that the verdict leaves out, since an object would be too large. At these a count of bytes may wrap. */
export function* hugeInputsOf(program: Program): Iterable<State> {
  for (const each of sizingInputsOf(program)) {
    const { bits, signed } = each.type;
    const powers = [28n, 29n, 30n, 31n, 32n, 61n, 62n, 63n].map((exponent) => 2n ** exponent);
    for (const value of [...powers, 2n ** BigInt(bits - Number(signed)) - 1n].filter((one) => fits(one, each.type))) {
      const state = initialState(program, new Map());
      state.set(each.variable.name, lookup(state, each.variable.name).with(indexOf(each), value));
      const isHuge = extentsOf(program).some((extent) => evaluate(conditionOn(extent), state) === 0n);
      if (isHuge && isAdmitted(program, state)) yield state;
    }
  }
}

function sizingInputsOf(program: Program): Named[] {
  const inputs = new Set(program.globals.flatMap(({ name, initial }) => (initial ? [] : [name])));
  const all = extentsOf(program).flatMap(({ elements }) => namedIn(elements.expression));
  return [...new Map(all.map((each) => [textOf(each), each])).values()].filter(({ variable }) =>
    inputs.has(variable.name),
  );
}

function instanceAt(program: Program, named: readonly Named[], values: readonly bigint[], state: State): Instance {
  const extents = extentsOf(program);
  const sizes = Object.fromEntries(extents.map((extent) => [extent.name, Number(evaluate(countIn(extent), state))]));
  const secrets = new Set(observersOf(program).flatMap((observer) => observer.secrets.map(({ name }) => name)));
  const isPublic = ({ variable }: Named): boolean => !secrets.has(variable.name);
  // Two runs may differ in a secret length, so it is only bounded, and the objects have room for both.
  const relations = named.map((each) => (isPublic(each) ? '==' : '<='));
  const limits = extents.flatMap(({ name, elements: { expression } }) => {
    const count = convert(expression, OFFSET);
    return namedIn(expression).every(isPublic) ? [] : [binary(count, '>=', 0), binary(count, '<=', sizes[name])];
  });
  const bounds = named.map((each, at) => binary(each, relations[at], constant(values[at], each.type)));
  // The parts come from several clauses, each with sites of its own.
  const [{ elements }] = extents.toSorted(
    (first, second) => second.elements.sites.length - first.elements.sites.length,
  );
  const clause: PolicyClause = { ...elements, expression: balanced([...bounds, ...limits], '&', TRUE) };
  const fixed = new Map(
    named.flatMap((each, at) => (each.kind === 'read' && isPublic(each) ? [[each.variable.name, values[at]]] : [])),
  );
  return {
    sizes,
    description: named.map((each, at) => `${textOf(each)} ${isPublic(each) ? '=' : '<='} ${values[at]}`).join(', '),
    pin: ({ globals, policy, ...rest }) => ({
      ...rest,
      globals: globals.map((global) =>
        fixed.has(global.name) ? { ...global, initial: [lookup(fixed, global.name)] } : global,
      ),
      policy: { ...policy, assumptions: [...policy.assumptions, clause] },
    }),
  };
}

/** Values that often matter, and those around the constants that the policy and the code compare with. */
function candidatesFor({ policy, procedures }: Program): bigint[] {
  const found = new Set(LIKELY_VALUES.map(BigInt));
  const collect = (expression: Expression): void => {
    const operands = operandsOf(expression);
    for (const operand of expression.kind === 'binary' && isComparison(expression.operator) ? operands : []) {
      if (operand.kind !== 'constant' || operand.value < 1n || operand.value >= MAX_BYTES) continue;
      found
        .add(operand.value)
        .add(operand.value + 1n)
        .add(operand.value - 1n);
    }
    operands.forEach(collect);
  };
  for (const { expression } of policy.assumptions) collect(expression);
  for (const { body } of procedures.values())
    forEachStatement(body, (statement) => expressionsOf(statement).forEach(collect));
  return [...found].slice(0, MAX_VALUES);
}

/** Each round adds one value, with all the tuples that have it. */
function* tuplesOf(values: readonly bigint[], length: number): Iterable<bigint[]> {
  let count = 0;
  for (let base = 1; base <= (length === 0 ? 1 : values.length); base++) {
    for (let number = 0; number < base ** length; number++) {
      const digits = Array.from({ length }, (_, at) => Math.floor(number / base ** at) % base);
      if (++count > MAX_TUPLES) return;
      if (base === 1 || digits.includes(base - 1)) yield digits.map((digit) => values[digit]);
    }
  }
}

function namedIn(expression: Expression): Named[] {
  return expression.kind === 'read' || expression.kind === 'element'
    ? [expression]
    : operandsOf(expression).flatMap(namedIn);
}

/** A policy's indices are constants. */
function indexOf(named: Named): number {
  return named.kind === 'element' ? Number(evaluate(named.index, new Map())) : 0;
}

function textOf(named: Named): string {
  return named.variable.name + (named.kind === 'element' ? `[${indexOf(named)}]` : '');
}
