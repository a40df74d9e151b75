// The events of a run, and the first place at which those of two runs differ.
import { levelOfEvent, type AnyEvent } from '../ir/events';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import { paced, type Poll } from '../support/budget';
import { keyOfSpan, type Span } from '../support/source';
import { AccessError } from './accesses';
import { Accelerator } from './compiled/accelerator';
import { LongLoops, type LoopSkipper } from './long-loops';
import { Machine } from './machine';
import { operandsFor } from './operands';

export interface RunEvent {
  readonly statement: AnyEvent;
  readonly span: Span;
  readonly level: string;
  readonly channel?: bigint;
  readonly value: bigint;
}

const NO_EVENTS: readonly RunEvent[] = [];

/** Those that the next instruction makes. */
export function nextEvents(machine: Machine): readonly RunEvent[] {
  const { instruction } = machine;
  if (instruction.op !== 'event' && instruction.op !== 'memory') return NO_EVENTS;
  const { statement } = instruction;
  if (statement.kind !== 'output' && statement.kind !== 'reveal' && statement.kind !== 'disclose') return NO_EVENTS;
  const [span, level] = [machine.spanAt(statement.site), levelOfEvent(machine.executable.program, statement)];
  const eventOf = (value: bigint, channel?: bigint): RunEvent => ({ statement, span, level, channel, value });
  if (statement.kind !== 'disclose') {
    const channel = statement.kind === 'output' && statement.channel ? machine.peek(1) : undefined;
    return statement.isUnseen ? NO_EVENTS : [eventOf(machine.peek(), channel)];
  }
  const { addresses, length } = operandsFor(statement, machine.stack);
  try {
    return [...machine.accesses.disclose(addresses[0], length)].map((byte) => eventOf(BigInt(byte)));
  } catch (thrown) {
    if (thrown instanceof AccessError) return NO_EVENTS;
    throw thrown;
  }
}

export function isOutput({ statement }: RunEvent): boolean {
  return statement.kind === 'output';
}

/** Whether an observer can tell them apart by their values at most. */
function areAlike(first: RunEvent, second: RunEvent): boolean {
  if (!isOutput(first)) return !isOutput(second) && keyOfSpan(first.span) === keyOfSpan(second.span);
  return isOutput(second) && first.level === second.level && first.channel === second.channel;
}

export interface EventComparison {
  /**
   * `differ` is a leak. So is `stops` under `ts` and `ct`: one run faults or goes on for ever in silence, where the other
   * makes an event or finishes. It is `unknown` if a run is cut short before they differ.
   */
  readonly kind: 'same' | 'excused' | 'differ' | 'stops' | 'unknown';
  /** How many events they have in common. */
  readonly position: number;
  /** The last of those. */
  readonly common: readonly (readonly [RunEvent, RunEvent])[];
  /** What each run makes next, if anything. */
  readonly next: readonly [RunEvent | undefined, RunEvent | undefined];
  readonly machines: readonly [Machine, Machine];
}

export interface EventOptions {
  readonly maxSteps?: number;
  readonly poll?: Poll;
  /** For loops that make no event. */
  readonly skipper?: LoopSkipper;
}

const KEPT_EVENTS = 256;

/** The program must be as one observer sees it. */
export function compareEvents(
  program: Program,
  inputs: readonly [State, State],
  options: EventOptions,
): EventComparison {
  const [first, second] = inputs.map((given) => new Machine(program, given, options.maxSteps));
  const machines = [first, second] as const;
  const sequences = machines.map((machine) => eventsOf(machine, options));
  const common: [RunEvent, RunEvent][] = [];
  for (let position = 0; ; position++) {
    const [one, other] = sequences.map((sequence) => sequence.next().value);
    const isAlike = one !== undefined && other !== undefined && areAlike(one, other);
    if (isAlike && one.value === other.value) {
      if (common.push([one, other]) === 2 * KEPT_EVENTS) common.splice(0, KEPT_EVENTS);
      continue;
    }
    const kind =
      isAlike && !isOutput(one) ? 'excused' : kindOfEnds([one, other].map((event, run) => endOf(machines[run], event)));
    return { kind, position, common: common.slice(-KEPT_EVENTS), next: [one, other], machines };
  }
}

type End = 'event' | 'finishes' | 'stops' | 'unknown';

function endOf({ stop }: Machine, event: RunEvent | undefined): End {
  if (event) return 'event';
  if (stop?.kind === 'finished') return 'finishes';
  return stop?.kind === 'step-limit' || stop?.kind === 'unsupported' || stop?.kind === 'bound' ? 'unknown' : 'stops';
}

function kindOfEnds([first, second]: readonly End[]): EventComparison['kind'] {
  if (first === 'unknown' || second === 'unknown') return 'unknown';
  if (first === second) return first === 'event' ? 'differ' : 'same';
  return first === 'stops' || second === 'stops' ? 'stops' : 'differ';
}

/** Takes the machine from one event to the next. */
export function* eventsOf(machine: Machine, { poll, skipper }: EventOptions = {}): Generator<RunEvent, undefined> {
  const pace = paced(poll, 2048);
  const accelerator = new Accelerator([machine], { poll });
  machine.awaitedEvents = Infinity;
  if (skipper) machine.longLoops = new LongLoops(skipper);
  while (!machine.stop) {
    pace();
    accelerator.advance();
    const events = nextEvents(machine);
    const before = machine.events;
    machine.execute();
    if (machine.events > before) yield* events;
  }
}
