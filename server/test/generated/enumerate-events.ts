// The meaning of events, straight from its definition: every pair of alike runs is compared. It shares only the machine
// with the checker.
import { Machine } from '../../src/interpreter/machine';
import { areAlike, isAdmitted, observersOf, type Observer } from '../../src/ir/policy';
import type { Program } from '../../src/ir/program';
import type { State } from '../../src/ir/state';
import { allInputs } from './enumerate';

const MAX_STEPS = 20_000;
/** A run that makes more is taken to make them for ever. */
const MAX_EVENTS = 300;
const MAX_OBSERVATIONS = 2_000;

type Seen = { what: string; value: string; isReveal?: boolean };

/** `end` is 'more' for a run that was cut off, and undefined for one that is too long to tell. */
function watch(program: Program, observer: Observer, inputs: State) {
  const { property, lattice } = program.policy;
  const machine = new Machine(program, inputs, MAX_STEPS);
  const seen: Seen[] = [];
  if (property === 'ct') machine.detectRepetition(false);
  while (!machine.stop && seen.length < (property === 'ct' ? MAX_OBSERVATIONS : MAX_EVENTS)) {
    const { instruction } = machine;
    if (instruction.op === 'event') {
      const { kind, level = lattice.levels[0], site } = instruction.statement;
      if (!instruction.statement.level || lattice.atOrBelow.get(observer.level).has(level)) {
        const isReveal = kind === 'reveal';
        seen.push({
          what: isReveal ? `at ${machine.spanAt(site).start}` : level,
          value: `${machine.peek()}`,
          isReveal,
        });
        if (property !== 'ct') machine.detectRepetition(true);
      }
    } else if (property === 'ct' && ['branch', 'loadElement', 'checkIndex'].includes(instruction.op))
      seen.push({ what: 'timing', value: `${machine.peek()}` });
    else if (property === 'ct' && instruction.op === 'binary' && '/%'.includes(instruction.expression.operator))
      seen.push({ what: 'timing', value: `${machine.peek(1)}/${machine.peek()}` });
    machine.execute();
  }
  const end = { finished: 'finished', fault: 'stops', endless: 'stops', undefined: 'more' }[machine.stop?.kind];
  const finals = end === 'finished' ? [...observer.sees].map(({ name }) => machine.valuesOf(name).join()) : [];
  return { seen, end, finals };
}

type Watched = ReturnType<typeof watch>;

function firstDifference(first: Watched, second: Watched) {
  const at = first.seen.findIndex(({ what, value }, position) => {
    const other = second.seen[position];
    return other && (what !== other.what || value !== other.value);
  });
  if (at >= 0) return first.seen[at].isReveal && first.seen[at].what === second.seen[at].what ? 'excused' : 'differ';
  const common = Math.min(first.seen.length, second.seen.length);
  const [one, other] = [first, second].map(({ seen, end }) => (seen.length > common ? 'more' : end));
  if (one === other) return 'same';
  return one === 'stops' || other === 'stops' ? 'stops' : 'differ';
}

/** Undefined if some run is too long to tell. */
export function enumerateEvents(program: Program) {
  const { property } = program.policy;
  const admitted = allInputs(program).filter((inputs) => isAdmitted(program, inputs));
  const truth = {
    isSecure: true,
    /** The variables that two runs with the same events leave different, and those that any two unexcused runs do. */
    sureSinks: new Set<string>(),
    possibleSinks: new Set<string>(),
    mostEvents: 0,
    stopsAfterEvent: false,
    isExcused: false,
  };
  for (const observer of observersOf(program)) {
    const classes: { inputs: State; runs: Map<string, Watched> }[] = [];
    const byPublicInputs = new Map<string, typeof classes>();
    for (const inputs of admitted) {
      const run = watch(program, observer, inputs);
      if (!run.end) return undefined;
      const events = run.seen.filter(({ what }) => what !== 'timing').length;
      truth.mostEvents = Math.max(truth.mostEvents, events);
      truth.stopsAfterEvent ||= events > 0 && run.end !== 'finished';
      const key = [...observer.sees].map(({ name }) => inputs.get(name)).join(';');
      if (!byPublicInputs.has(key)) byPublicInputs.set(key, []);
      let alike = byPublicInputs.get(key).find((each) => areAlike(program, observer, [each.inputs, inputs]));
      if (!alike)
        for (const list of [classes, byPublicInputs.get(key)]) list.push((alike ??= { inputs, runs: new Map() }));
      alike.runs.set(
        `${run.seen.map(({ what, value }) => `${what} ${value}`)} ${run.end} ${run.finals.join(';')}`,
        run,
      );
    }
    for (const runs of classes.map((each) => [...each.runs.values()])) {
      for (const [at, first] of runs.entries()) {
        for (const second of runs.slice(0, at)) {
          const difference = firstDifference(first, second);
          if (difference === 'differ' || (difference === 'stops' && property !== 'ti')) truth.isSecure = false;
          if (difference === 'excused') truth.isExcused = true;
          if (difference === 'excused' || property === 'ct' || first.end !== 'finished' || second.end !== 'finished')
            continue;
          [...observer.sees].forEach(({ name }, sink) => {
            if (first.finals[sink] === second.finals[sink]) return;
            truth.isSecure = false;
            truth.possibleSinks.add(name);
            if (difference === 'same') truth.sureSinks.add(name);
          });
        }
      }
    }
  }
  return truth;
}
