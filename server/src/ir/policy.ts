import type { Expression } from './expression';
import { lookup, memoize } from '../support/lookup';
import { applyBinary, applyUnary, convertValue } from './operators';
import type { Global, Program, Release } from './program';
import { initialState, sameValues, type State } from './state';

/** A level below the top, with what it knows. */
export interface Observer {
  readonly level: string;
  /** The globals at or below its level. */
  readonly sees: ReadonlySet<Global>;
  /** The inputs that it does not see. */
  readonly secrets: readonly Global[];
  readonly releases: readonly Release[];
}

const observers = new WeakMap<Program, readonly Observer[]>();

/** Lower levels first. */
export function observersOf(program: Program): readonly Observer[] {
  return memoize(observers, program, () => findObservers(program));
}

function findObservers(program: Program): Observer[] {
  const { lattice, releases, residue } = program.policy;
  const inputs = inputsOf(program);
  return lattice.levels.slice(0, -1).map((level) => {
    const below = lookup(lattice.atOrBelow, level);
    const isSeen = (global: Global): boolean =>
      below.has(global.level) ||
      global.leftOpen === 'choice' ||
      (global.leftOpen !== undefined && residue !== undefined);
    return {
      level,
      sees: new Set(program.globals.filter(isSeen)),
      secrets: inputs.filter((global) => !isSeen(global)),
      releases: releases.filter(({ to }) => to === undefined || below.has(to)),
    };
  });
}

/** The globals whose final values some observer sees. */
export function observedAtEnd({ globals, policy }: Program): Global[] {
  return policy.property === 'ct'
    ? []
    : globals.filter(({ level, role }) => level !== policy.lattice.levels.at(-1) && !role);
}

export function inputsOf(program: Program): Global[] {
  return program.globals.filter((global) => global.initial === undefined);
}

export function isAdmitted(program: Program, inputs: State): boolean {
  const state = initialState(program, inputs);
  return program.policy.assumptions.every(({ expression }) => evaluate(expression, state) !== 0n);
}

/** Whether both initial states are admitted, and the observer cannot tell them apart. */
export function areAlike(program: Program, observer: Observer, inputs: readonly [State, State]): boolean {
  const [first, second] = inputs.map((given) => initialState(program, given));
  return (
    inputs.every((given) => isAdmitted(program, given)) &&
    [...observer.sees].every(({ name }) => sameValues(lookup(first, name), lookup(second, name))) &&
    observer.releases.every(({ expression }) => evaluate(expression, first) === evaluate(expression, second))
  );
}

/** For an expression that a policy may hold. */
export function evaluate(expression: Expression, state: State): bigint {
  const valueOf = (part: Expression): bigint => evaluate(part, state);
  switch (expression.kind) {
    case 'constant':
      return expression.value;
    case 'read':
      return lookup(state, expression.variable.name)[0];
    case 'element':
      return lookup(state, expression.variable.name)[Number(valueOf(expression.index))];
    case 'unary':
      return applyUnary(expression.operator, valueOf(expression.operand), expression.type);
    case 'convert':
      return convertValue(valueOf(expression.operand), expression.type);
    case 'binary': {
      const { operator, left, right } = expression;
      return applyBinary(operator, valueOf(left), valueOf(right), left.type, right.type);
    }
    case 'conditional':
      return valueOf(valueOf(expression.condition) ? expression.whenTrue : expression.whenFalse);
    case 'logical': {
      const left = valueOf(expression.left);
      return (left !== 0n) === (expression.operator === '&&') ? valueOf(expression.right) : left;
    }
    default:
      throw new Error(`a policy clause holds an expression of the kind '${expression.kind}'`);
  }
}

/** Whether the input has its level from a clause of the policy. */
export function isNamed({ isUnnamed, leftOpen }: Global): boolean {
  return !isUnnamed && !leftOpen;
}
