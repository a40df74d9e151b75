import { encode } from '../ir/encoding/encode';
import { Circuit } from './circuit/circuit';
import type { Poll } from '../support/budget';
import { lookup, memoize } from '../support/lookup';
import type { Global, PolicyClause, Program } from '../ir/program';
import { cellsAssignedIn } from '../pushdown/liveness';
import { link } from '../pushdown/link';
import type { Update } from '../pushdown/rule';
import type { Cell, System } from '../pushdown/system';
import { renameTerm, type Term } from '../pushdown/term';
import type { Constants } from './symbolic/state-space';
import { ProgramCache } from './cache';
import type { Resources } from './resources';

/** A program with its pushdown system, and the ways from one to the other. */
export class Subject {
  /** With its memory encoded. It has the same inputs and outputs, and the system is its. */
  readonly finite: Program;
  readonly system: System;
  /** The globals and results that some rule writes. */
  readonly written: ReadonlySet<Cell>;
  readonly constants: Constants;
  private readonly clauseCells = new Map<PolicyClause, Cell>();
  /** Set once `circuit` has been asked for. */
  knownCircuit?: Circuit;
  private readonly cells: ReadonlyMap<string, Cell>;

  constructor(
    readonly program: Program,
    readonly cache?: ProgramCache,
    private readonly poll?: Poll,
  ) {
    const finite = (this.finite = encode(program, poll));
    cache?.verdicts.prepare(finite);
    this.system = link(finite, (cache ?? new ProgramCache()).update(finite, poll), { poll });
    this.cells = new Map(this.system.globals.map((cell) => [cell.name, cell]));
    this.written = new Set(this.system.routines.flatMap(cellsAssignedIn).filter(({ scope }) => scope !== 'local'));
    this.constants = new Map(
      finite.globals.flatMap((global) =>
        global.initial && !this.written.has(this.cellOf(global)) ? [[this.cellOf(global), global.initial]] : [],
      ),
    );
  }

  circuit({ poll, memoryMb }: Pick<Resources, 'poll' | 'memoryMb'>, unrolling = true): Circuit {
    const { globals, policy } = this.finite;
    if (this.knownCircuit) return this.knownCircuit;
    const initial = new Map(
      globals.flatMap((global) => (global.initial ? [[this.cellOf(global), global.initial]] : [])),
    );
    return (this.knownCircuit = new Circuit(this.system, initial, {
      recordsObservations: policy.property === 'ct',
      unrolling,
      poll,
      lastingPoll: this.poll,
      memoryMb,
    }));
  }

  cellOf({ name }: Pick<Global, 'name'>): Cell {
    return lookup(this.cells, name);
  }

  termOf({ expression }: PolicyClause): Term<Cell> {
    return renameTerm(expression, (variable) => this.cellOf(variable));
  }

  /** A variable that stands for the clause's value. */
  cellOfClause(clause: PolicyClause): Cell {
    return memoize(this.clauseCells, clause, () => ({ name: 'clause', type: clause.expression.type, scope: 'global' }));
  }

  policyQueries(): Update<Cell>[] {
    const { assumptions, releases } = this.program.policy;
    return [...assumptions, ...releases].map((clause) => ({
      variable: this.cellOfClause(clause),
      values: [this.termOf(clause)],
      site: clause.expression.site,
    }));
  }
}
