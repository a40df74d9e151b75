// Finds inputs that pass a guard which random ones never do, such as the comparison of a MAC. It is concolic execution:
// every input but one keeps its value from a run, so that all the cryptography folds to constants.
import type { Machine } from '../../interpreter/machine';
import { operandsFor } from '../../interpreter/operands';
import { tagOf } from '../../interpreter/pointer';
import { run } from '../../interpreter/run';
import { residencesIn } from '../../ir/fields';
import { isWrite } from '../../ir/memory';
import type { Global, Program } from '../../ir/program';
import type { State } from '../../ir/state';
import type { Poll } from '../../support/budget';
import { lookup } from '../../support/lookup';
import { keyOfSpan } from '../../support/source';
import { FALSE, not } from '../bdd/manager';
import type { Resources } from '../resources';
import type { Subject } from '../subject';
import { chooseInputs } from '../symbolic/selection';
import { allOf } from '../symbolic/word';
import { Circuit } from './circuit';
import { viewOf } from './circuit-view';
import type { Gate } from './gate';
import { spanOfOrigin } from './places';

const WORK_PER_GUARD = 300_000;
/** Of the times that a run comes to one place. */
const MAX_VISITS = 2;

/** Those of the inputs that the run reads, the one that it first reads last coming first. */
export function latestRead(
  program: Program,
  inputs: State,
  candidates: readonly Global[],
  maxSteps: number,
  poll: Poll,
): Global[] {
  const residences = residencesIn(program);
  const holderOf = ({ name }: Global): string | number => residences.get(name)?.object.number ?? name;
  const read = new Set<string | number>();
  const watch = ({ instruction, stack }: Machine): undefined => {
    if (instruction.op === 'load' || instruction.op === 'loadElement') {
      if (instruction.place.storage === 'global') read.add(instruction.place.variable.name);
    } else if (instruction.op === 'memory') {
      const { statement } = instruction;
      operandsFor(statement, stack).addresses.forEach(
        ({ pointer }, at) => !isWrite(statement, at) && read.add(tagOf(pointer)),
      );
    }
  };
  run(program, inputs, { maxSteps, watch, poll });
  return [...read].reverse().flatMap((holder) => candidates.filter((candidate) => holderOf(candidate) === holder));
}

/** States like `base` but for the `free` input, which take each way that they can at the branches that are `wanted`. */
export function* waysPast(
  subject: Subject,
  base: State,
  free: Global,
  isWanted: (place: string) => boolean,
  resources: Resources,
): Iterable<State> {
  const { finite, program, system } = subject;
  const fixed = finite.globals.filter(({ name }) => name !== free.name);
  const initial = new Map(fixed.map((global) => [subject.cellOf(global), global.initial ?? lookup(base, global.name)]));
  const { poll, memoryMb } = resources;
  const circuit = new Circuit(system, initial, { recordsObservations: true, unrolling: true, poll, memoryMb });
  const visits = new Map<string, number>();
  const passed: Gate[] = [];
  for (const event of circuit.events) {
    if (event.kind === 'require') passed.push(event.holds);
    if (event.kind !== 'observe' || event.value.type.bits > 1) continue;
    const key = keyOfSpan(spanOfOrigin(event.place));
    visits.set(key, (visits.get(key) ?? 0) + 1);
    if (!isWanted(key) || lookup(visits, key) > MAX_VISITS) continue;
    yield* (
      resources.within(WORK_PER_GUARD, () => {
        const conditions = [event.reached, ...passed.filter((gate) => gate !== circuit.builder.true)];
        const { blaster, start, admitted } = viewOf(
          subject,
          circuit,
          { roots: [event.value, ...conditions] },
          resources,
        );
        const [taken, ...needed] = [event.value, admitted, ...conditions].map((gate) => blaster.holds(gate));
        const ways = [taken, not(taken)].map((way) => allOf(blaster.bdd, [way, ...needed]));
        return ways.filter((way) => way !== FALSE).map((way) => chooseInputs(program, way, start));
      }) ?? []
    );
  }
}
