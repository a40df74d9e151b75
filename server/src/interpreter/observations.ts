// What a constant-time observer sees of two runs that are at the same instruction.
import { keyOfSpan, type Span } from '../support/source';
import type { Instruction } from './instructions';
import { accessesOf, accessSite, type MemoryStatement } from '../ir/memory';
import { isDivision } from '../ir/operators';
import { isVisible, type Program } from '../ir/program';
import type { State } from '../ir/state';
import { paced, type Poll } from '../support/budget';
import { AccessError } from './accesses';
import { Accelerator } from './compiled/accelerator';
import { nextEvents } from './events';
import { Machine } from './machine';
import { depthOfAddress, operandsFor } from './operands';

export interface Difference {
  readonly kind:
    | 'branch'
    | 'fault'
    | 'value'
    | 'index'
    | 'divisor'
    | 'dividend'
    | 'address'
    | 'length'
    | 'size'
    | 'exit'
    | 'output'
    /** This one is no leak: it excuses the runs from here on. */
    | 'reveal';
  /** Of the operand that differs, below the top of the stack. None does at the early `exit` of a comparison. */
  readonly depth: number;
  /** In code that the user never wrote: words for what is decided. */
  readonly builtIn?: string;
}

/** Undefined if the next instruction looks the same in both runs. */
export function observedDifference(first: Machine, second: Machine): Difference | undefined {
  const { instruction } = first;
  const at = (kind: Difference['kind'], depth = 0): Difference | undefined =>
    first.peek(depth) === second.peek(depth) ? undefined : { kind, depth, builtIn: builtInAt(first) };
  switch (instruction.op) {
    case 'branch':
      return at('branch');
    case 'observe':
      return at('value');
    case 'event': {
      const { statement } = instruction;
      if (statement.isUnseen) return undefined;
      return at(statement.kind) ?? (statement.kind === 'output' && statement.channel ? at('output', 1) : undefined);
    }
    case 'require':
      return isVisible(instruction.statement.reason) ? at('fault') : undefined;
    case 'loadElement':
    case 'checkIndex':
      return at('index');
    case 'binary':
      return isDivision(instruction.expression.operator) ? (at('divisor') ?? at('dividend', 1)) : undefined;
    case 'memory': {
      const { statement } = instruction;
      if (statement.kind === 'destroy') return at('address');
      if ('size' in statement && statement.size) return at('size');
      let difference = 'length' in statement ? at('length') : undefined;
      accessesOf(statement).forEach(
        (_, position) => (difference ??= at('address', depthOfAddress(statement, position))),
      );
      if (!difference && statement.kind === 'disclose') {
        const [one, other] = [first, second].map(nextEvents);
        return one.some(({ value }, byte) => value !== other.at(byte)?.value)
          ? { kind: 'reveal', depth: 0 }
          : undefined;
      }
      if (difference || statement.kind !== 'compare') return difference;
      const [one, other] = [first, second].map((machine) => equalBytes(machine, statement));
      return one === other || one === undefined || other === undefined ? undefined : { kind: 'exit', depth: 0 };
    }
    default:
      return undefined;
  }
}

export function builtInAt({ frame, instruction }: Machine): string | undefined {
  return frame.code.procedure.builtInSites?.get(instruction.site);
}

/** How many bytes the comparison that is next finds equal. Undefined if it stops the run. */
export function equalBytes({ accesses, stack }: Machine, statement: MemoryStatement): number | undefined {
  const { addresses, length } = operandsFor(statement, stack);
  try {
    return accesses.compare(addresses[0], addresses[1], length).equal;
  } catch (thrown) {
    if (thrown instanceof AccessError) return undefined;
    throw thrown;
  }
}

/** Whether the runs take different branches from here on, or are excused, and so cannot be compared any further. */
export function partsTheRuns({ kind }: Difference): boolean {
  return kind === 'branch' || kind === 'fault' || kind === 'exit' || kind === 'length' || kind === 'reveal';
}

/** Where what the next instruction shows is blamed. */
export function placeOfObservation(machine: Machine): Span {
  const { instruction } = machine;
  return machine.spanAt(instruction.op === 'memory' ? accessSite(instruction.statement) : instruction.site);
}

/** The first time that two runs differ at one place. */
export interface Sighting {
  readonly place: Span;
  /** How many steps each run had taken. */
  readonly steps: number;
}

export interface Comparison {
  /** By the key of each place, in the order of the run. */
  readonly sightings: ReadonlyMap<string, Sighting>;
  /** Whether a reveal has ended the comparison. */
  readonly isExcused: boolean;
  /** Where they were left. */
  readonly machines: readonly [Machine, Machine];
}

export interface ComparisonOptions {
  readonly maxSteps?: number;
  /** Told each new place, by its key too. By default, the first is enough. */
  readonly isEnough?: (key: string, place: Span) => boolean;
  readonly poll?: Poll;
  /** After how many steps compiled code takes over. It changes only the speed. */
  readonly compileAfter?: number;
}

/** Runs both in lockstep, for as long as they take the same branches. */
export function compareTiming(
  program: Program,
  inputs: readonly [State, State],
  { maxSteps, isEnough = () => true, poll, compileAfter }: ComparisonOptions,
): Comparison {
  const [first, second] = inputs.map((given) => new Machine(program, given, maxSteps));
  const sightings = new Map<string, Sighting>();
  const seen = new Set<Instruction>();
  const pace = paced(poll, 2048);
  for (const machine of [first, second]) machine.detectRepetition(false);
  const accelerator = new Accelerator([first, second], { poll, compileAfter, mayDiffer: (each) => seen.has(each) });
  let isExcused = false;
  while (!first.stop && !second.stop) {
    pace();
    accelerator.advance();
    const difference = observedDifference(first, second);
    if (difference && difference.kind !== 'reveal' && !seen.has(first.instruction)) {
      seen.add(first.instruction);
      const place = placeOfObservation(first);
      const key = keyOfSpan(place);
      if (!sightings.has(key) && sightings.set(key, { place, steps: first.steps }) && isEnough(key, place)) break;
    }
    isExcused = difference?.kind === 'reveal';
    if (difference && partsTheRuns(difference)) break;
    first.execute();
    second.execute();
  }
  return { sightings, isExcused, machines: [first, second] };
}
