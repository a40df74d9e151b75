import { sizeOf } from '../../src/ir/expression';
import { Machine } from '../../src/interpreter/machine';
import { areAlike, inputsOf, isAdmitted, observersOf } from '../../src/ir/policy';
import type { Program } from '../../src/ir/program';
import { run } from '../../src/interpreter/run';
import type { State } from '../../src/ir/state';
import { wrap } from '../../src/ir/types';

const MAX_STEPS = 20_000;
const OBSERVED_STEPS = 1_500;

export function allInputs(program: Program) {
  const inputs = inputsOf(program);
  const bits = inputs.reduce((sum, input) => sum + sizeOf(input) * input.type.bits, 0);
  return Array.from({ length: 2 ** bits }, (_, number): State => {
    let rest = BigInt(number);
    const take = (type) => {
      const value = wrap(rest, type);
      rest >>= BigInt(type.bits);
      return value;
    };
    return new Map(inputs.map((input) => [input.name, Array.from({ length: sizeOf(input) }, () => take(input.type))]));
  });
}

/** Runs with equal observations take equal steps, so cutting endless ones at one step count is fair. */
function observations(program: Program, inputs: State, maxSteps: number) {
  const machine = new Machine(program, inputs, maxSteps);
  machine.detectRepetition(false);
  const seen = [];
  while (!machine.stop) {
    const { instruction } = machine;
    const see = (value: string) =>
      seen.push({ value, span: machine.spanAt(instruction.site), isBranch: instruction.op === 'branch' });
    if (['branch', 'loadElement', 'checkIndex'].includes(instruction.op)) see(`${machine.peek()}`);
    if (instruction.op === 'binary' && '/%'.includes(instruction.expression.operator))
      see(`${machine.peek(1)}/${machine.peek()}`);
    machine.execute();
  }
  return seen;
}

/** Where two of the runs, which have taken the same branches so far, differ. */
function* partings(runs: ReturnType<typeof observations>[]) {
  let groups = [[...new Map(runs.map((seen) => [seen.map(({ value }) => value).join(), seen])).values()]];
  for (let at = 0; groups.length > 0; at++) {
    groups = groups.map((group) => group.filter((seen) => at < seen.length)).filter((group) => group.length > 1);
    for (const group of groups)
      if (group.some((seen) => seen[at].value !== group[0][at].value)) yield group[0][at].span;
    groups = groups.flatMap((group) =>
      group[0][at].isBranch ? ['0', '1'].map((way) => group.filter((seen) => seen[at].value === way)) : [group],
    );
  }
}

/** The truth about a small program, straight from the definitions. Undefined if some run is too long to tell. */
export function enumerate(program: Program) {
  const { property } = program.policy;
  const runs = allInputs(program)
    .filter((inputs) => isAdmitted(program, inputs))
    .map((inputs) => ({ inputs, outcome: run(program, inputs, { maxSteps: MAX_STEPS }) }));
  if (runs.some(({ outcome }) => outcome.kind === 'step-limit')) return undefined;
  const horizon = Math.max(OBSERVED_STEPS, ...runs.map(({ outcome }) => outcome.steps));
  const finishes = ({ outcome }) => outcome.kind === 'finished';
  const valuesOf = (members: typeof runs, name: string) =>
    new Set(members.filter(finishes).map(({ outcome }) => outcome.globals.get(name).join()));

  const leaks = new Set<string>();
  const timingPlaces = new Set<string>();
  const leaksByObserver = new Set<string>();
  for (const observer of observersOf(program)) {
    const leak = (name: string) => leaks.add(name) && leaksByObserver.add(`${observer.level} ${name}`);
    const classes = new Map<string, (typeof runs)[]>();
    for (const member of runs) {
      const key = [...observer.sees].map(({ name }) => member.inputs.get(name)).join(';');
      if (!classes.has(key)) classes.set(key, []);
      const alike = classes.get(key).find(([first]) => areAlike(program, observer, [first.inputs, member.inputs]));
      if (alike) alike.push(member);
      else classes.get(key).push([member]);
    }
    for (const members of [...classes.values()].flat()) {
      if (property === 'ct') {
        for (const span of partings(members.map(({ inputs }) => observations(program, inputs, horizon)))) {
          leak('timing');
          timingPlaces.add(JSON.stringify(program.source.locate(span)));
        }
        continue;
      }
      if (property === 'ts' && new Set(members.map(finishes)).size > 1) leak('termination');
      for (const { name } of observer.sees) if (valuesOf(members, name).size > 1) leak(name);
    }
  }
  return {
    leaks: [...leaks].sort(),
    timingPlaces,
    leaksTo: ({ observer, kind, sink }) => leaksByObserver.has(`${observer.level} ${sink?.name ?? kind}`),
    admitsAny: runs.length > 0,
    someRunFinishes: runs.some(finishes),
    faults: new Set(
      runs.flatMap(({ outcome }) =>
        outcome.kind === 'fault' ? [JSON.stringify(program.source.locate(outcome.span))] : [],
      ),
    ),
    outcomes(level: string, inputs: State, sink: string) {
      const observer = observersOf(program).find((candidate) => candidate.level === level);
      return valuesOf(
        runs.filter((other) => areAlike(program, observer, [inputs, other.inputs])),
        sink,
      ).size;
    },
  };
}
