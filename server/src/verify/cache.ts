import type { SummaryCache } from '../dependence/analysis';
import { lookup } from '../program/lookup';
import type { Procedure, Program } from '../program/program';
import { deriveRules, type ProcedureRules } from '../pushdown/derive';

interface Entry {
  /** Computed only once there is a newer version to compare with. */
  readonly fingerprint?: string;
  readonly procedure: Procedure;
  readonly rules: ProcedureRules;
}

/** What one document keeps from check to check. */
export class ProgramCache {
  /** The procedures whose rules the last `update` had to derive. */
  rederived: string[] = [];
  readonly summaries: SummaryCache = new Map();
  private entries = new Map<string, Entry>();

  /** Brings the rules of every procedure up to date. */
  update(program: Program): (procedure: Procedure) => ProcedureRules {
    const entries = new Map<string, Entry>();
    this.rederived = [];
    for (const [name, procedure] of program.procedures) entries.set(name, this.entryFor(procedure));
    this.entries = entries;
    return ({ name }) => lookup(entries, name).rules;
  }

  private entryFor(procedure: Procedure): Entry {
    const old = this.entries.get(procedure.name);
    if (old?.procedure.body === procedure.body) return old;
    const fingerprint = old && fingerprintOf(procedure);
    if (old && (old.fingerprint ?? fingerprintOf(old.procedure)) === fingerprint)
      return { procedure, fingerprint, rules: old.rules };
    this.rederived.push(procedure.name);
    return { procedure, fingerprint, rules: deriveRules(procedure) };
  }
}

/** All that the rules are derived from. It holds no position, so comments and spacing leave it as it is. */
function fingerprintOf({ site, parameters, result, locals, body }: Procedure): string {
  return JSON.stringify([site, parameters, result, locals, body], (_, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
}
