import { Blaster, type BlastOptions } from './blaster';
import type { Circuit } from './circuit';
import type { Gate } from './gate';
import type { Cell } from '../../pushdown/system';
import type { Resources } from '../resources';
import { StartState } from '../symbolic/start-states';
import type { Word } from '../symbolic/word';
import { FALSE } from '../bdd/manager';
import type { Subject } from '../subject';

/** A circuit in BDDs, with the program's policy. */
export interface CircuitView {
  readonly blaster: Blaster;
  readonly start: StartState;
  readonly admitted: Gate;
}

export function admittedGate(subject: Subject, circuit: Circuit): Gate {
  const { builder } = circuit;
  const { assumptions } = subject.program.policy;
  return assumptions.reduce((all, clause) => builder.and(all, circuit.atStart(subject.termOf(clause))), builder.true);
}

export function releaseGates(subject: Subject, circuit: Circuit): Map<Cell, Gate> {
  const { releases } = subject.program.policy;
  return new Map(releases.map((clause) => [subject.cellOfClause(clause), circuit.atStart(subject.termOf(clause))]));
}

/** For `restrict`. With no count, it leaves every bit. */
export function lowBitsOnly(count = Infinity): (input: Gate, variables: Word) => Word {
  return (_, variables) => variables.map((bit, index) => (index < count ? bit : FALSE));
}

export function viewOf(
  subject: Subject,
  circuit: Circuit,
  options: Omit<BlastOptions, 'admitted'>,
  resources: Resources,
): CircuitView {
  const admitted = admittedGate(subject, circuit);
  const named = new Map([...releaseGates(subject, circuit), ...(options.named ?? [])]);
  const blaster = new Blaster(circuit, { ...options, admitted, named }, resources);
  const start = new StartState(blaster.bdd, subject, (cell, element) =>
    blaster.leaf(circuit.initialValue(cell)[element]),
  );
  return { blaster, start, admitted };
}
