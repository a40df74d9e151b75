// A harness that marks a secret and then gives up, or never reads it, passes with nothing checked. One run can rule that out.
import { markedValues } from '../engines/testing/marked-values';
import type { Block } from '../interpreter/block';
import { Accelerator } from '../interpreter/compiled/accelerator';
import { Machine } from '../interpreter/machine';
import { operandsFor } from '../interpreter/operands';
import { offsetIn, tagOf } from '../interpreter/pointer';
import { TRUE } from '../ir/build';
import { EXIT_STATUS } from '../ir/channels';
import { isWrite, type MemoryStatement } from '../ir/memory';
import { isAdmitted } from '../ir/policy';
import type { Procedure, Program, Statement, Stream } from '../ir/program';
import type { State } from '../ir/state';
import { rewritten, statementsIn } from '../ir/statements';
import { paced, type Poll } from '../support/budget';
import { memoize } from '../support/lookup';

export const RUN_STEPS = 200_000_000;
/** A run that goes on for so long after it has read a secret is taken to do its work. */
const STEPS_AFTER_READ = 10_000_000;
const FILLED_BYTES = 4096;

/** `failing` is a run that reads a marked byte, and does not end with status 0. */
export type Exercise = 'unread' | 'failing' | 'complete';

export interface Trial {
  readonly exercise: Exercise;
  /** The marks that no run came to. None are listed if a run was cut short. */
  readonly unreached: readonly Stream[];
}

/** The best of a few runs: the marked bytes are zeros, what they were before the mark, or ones. */
export function exerciseOf(program: Program, poll: Poll): Trial {
  const marks = [...(program.streams?.values() ?? [])].filter(({ isMark }) => isMark);
  const signals = new Set<Statement>();
  // Compiled code hands each event back, so it runs at full speed up to the first mark.
  const signalling = withMarksReplaced(program, (mark) => {
    const signal: Statement = { kind: 'output', value: TRUE, site: mark.site };
    signals.add(signal);
    return [signal, mark];
  });
  const attempts: (() => State)[] = [
    () => new Map(),
    () => markedValues(program, RUN_STEPS, poll),
    () => new Map(marks.map(({ name }) => [name, Array<bigint>(FILLED_BYTES).fill(1n)])),
  ];
  let best: Exercise = 'unread';
  let unreached = marks;
  for (const attempt of attempts) {
    const inputs = attempt();
    if (!isAdmitted(program, inputs)) continue;
    const machine = new Machine(signalling, inputs, RUN_STEPS);
    const exercise = follow(machine, signals, poll);
    const isCutShort = !machine.stop || machine.stop.kind === 'step-limit';
    unreached = isCutShort ? [] : unreached.filter(({ name }) => !machine.memory.supply.draws.has(name));
    if (best !== 'complete' && exercise !== 'unread') best = exercise;
    if (best === 'complete' && unreached.length === 0) break;
  }
  return { exercise: best, unreached };
}

export function withMarksReplaced(program: Program, replace: (mark: Statement) => Statement[]): Program {
  const isMark = (each: Statement): boolean =>
    each.kind === 'draw' && program.streams?.get(each.stream)?.isMark === true;
  const changed = (procedure: Procedure): Procedure =>
    statementsIn(procedure.body).some(isMark)
      ? { ...procedure, body: rewritten(procedure.body, (each) => (isMark(each) ? replace(each) : [each])) }
      : procedure;
  return { ...program, procedures: new Map([...program.procedures].map(([name, each]) => [name, changed(each)])) };
}

function follow(machine: Machine, signals: ReadonlySet<Statement>, poll: Poll): Exercise {
  const pace = paced(poll, 4096);
  const accelerator = new Accelerator([machine], { poll });
  const marked = new Map<Block, Set<number>>();
  let [isMarking, status] = [false, 0n];
  let readAt: number | undefined;
  while (!machine.stop) {
    pace();
    if (readAt !== undefined && machine.steps > readAt + STEPS_AFTER_READ) return 'complete';
    if (readAt !== undefined || (marked.size === 0 && !isMarking)) accelerator.advance();
    const { instruction } = machine;
    if (instruction.op === 'event') {
      const { statement } = instruction;
      isMarking = signals.has(statement);
      if (statement.kind === 'output' && statement.channel && machine.peek(1) === BigInt(EXIT_STATUS))
        status = machine.peek();
    } else if (instruction.op === 'memory' && readAt === undefined) {
      if (readsMarked(machine, instruction.statement, marked, isMarking)) readAt = machine.steps;
      isMarking &&= instruction.statement.kind !== 'store';
    }
    machine.execute();
  }
  if (readAt === undefined) return 'unread';
  const { kind } = machine.stop;
  return kind === 'step-limit' || ((kind === 'finished' || kind === 'exit') && status === 0n) ? 'complete' : 'failing';
}

/** Also brings `marked` up to date with what the statement is about to write or reveal. */
function readsMarked(
  machine: Machine,
  statement: MemoryStatement,
  marked: Map<Block, Set<number>>,
  isMarking: boolean,
): boolean {
  const { addresses, length } = operandsFor(statement, machine.stack);
  // A copy reads before it writes.
  for (const [position, { pointer }] of [...addresses.entries()].reverse()) {
    const block = machine.memory.blockOf(tagOf(pointer));
    if (!block) continue;
    const start = Number(offsetIn(pointer));
    if (isMarking && statement.kind === 'store') memoize(marked, block, () => new Set<number>()).add(start);
    else {
      const offsets = marked.get(block);
      for (let at = Math.max(start, 0); offsets && at < Math.min(start + length, block.bytes.length); at++)
        if (isWrite(statement, position) || statement.kind === 'disclose') offsets.delete(at);
        else if (offsets.has(at)) return true;
      if (offsets?.size === 0) marked.delete(block);
    }
  }
  return false;
}
