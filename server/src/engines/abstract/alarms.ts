import type { Obstacle } from '../../ir/program';
import type { Instruction } from './code/instruction';
import type { Taint } from './domain/integer';

/**
 * What may happen at a place: a run meets an obstacle, a constant-time observer sees a secret (`timing`), or a secret
 * decides whether a run gets past it (`termination`). At a `presumption`, a run may break what an optimiser presumes.
 * Short of `ct`, a secret may decide whether an `event` is made, or what an `output` shows.
 */
export type SuspectKind = Obstacle | 'timing' | 'termination' | 'presumption' | 'event' | 'output';

export interface Alarm {
  readonly instruction: Instruction;
  readonly kind: SuspectKind;
  /** For a leak, the observers concerned. */
  readonly taint: Taint;
}

/** The places that could not be cleared, in the order in which they were met. */
export class Alarms {
  readonly list: Alarm[] = [];
  /** The instruction that is blamed. */
  at!: Instruction;
  /** The taint of the branches, in the current call alone, that decide whether it is reached. */
  control: Taint = 0n;
  /** Counts repeats too. */
  raised = 0;
  /** Goes up at each place that a run may not get past. */
  stops = 0;
  /** The observers who see an event of the current call. */
  audience: Taint = 0n;
  private readonly byInstruction = new Map<Instruction, Alarm[]>();

  constructor(
    readonly everyone: Taint,
    private readonly seesTiming: boolean,
  ) {}

  observe(taint: Taint): void {
    if (taint !== 0n) this.raise('timing', taint);
  }

  /** Events are made here. `count` is the taint of how many. Under `ct`, whatever decides that has its own alarm. */
  show(audience: Taint, count: Taint = 0n): void {
    const taint = audience & (this.control | count);
    this.audience |= audience;
    if (taint !== 0n && !this.seesTiming) this.raise('event', taint);
  }

  output(audience: Taint, taint: Taint): void {
    this.show(audience);
    if ((audience & taint) !== 0n) this.raise(this.seesTiming ? 'timing' : 'output', audience & taint);
  }

  /** A run may stop here. `taint` is that of what decides it. */
  stop(reason: Obstacle, taint: Taint): void {
    this.raise(reason, 0n);
    this.mayNotPass(taint);
  }

  mayNotPass(taint: Taint): void {
    this.stops++;
    if ((taint | this.control) !== 0n) this.raise('termination', taint | this.control);
  }

  raise(kind: SuspectKind, taint: Taint): void {
    const { at: instruction } = this;
    const earlier = this.byInstruction.get(instruction) ?? [];
    this.raised++;
    if (earlier.some((alarm) => alarm.kind === kind && (taint & ~alarm.taint) === 0n)) return;
    const alarm = { instruction, kind, taint };
    this.byInstruction.set(instruction, [...earlier, alarm]);
    this.list.push(alarm);
  }

  /** Takes back all but the first `count`. */
  retract(count: number): void {
    for (const { instruction } of this.list.splice(count)) this.byInstruction.get(instruction)?.pop();
  }
}
