// A proof is of the code as a machine runs it. An optimiser presumes more: that signed arithmetic fits, that an index
// stays in its array, and that a loop ends. Where a run may break that, the proof is not yet a verdict.
import type { Resources } from '../engines/resources';
import { extentsOf } from '../ir/extent';
import { idleLoopsIn } from '../ir/presumptions/idle-loops';
import { OverflowFlow } from '../ir/presumptions/overflow-flow';
import {
  stoppingAtOverflow,
  stoppingAtPresumes,
  withIdleLoopsOptional,
  withTestsFolded,
  type IsSuspect,
} from '../ir/presumptions/variants';
import { spanOf, type Program } from '../ir/program';
import { expressionsOf, forEachStatement } from '../ir/statements';
import { operandsOf, type Site } from '../ir/expression';
import type { Diagnostic } from '../support/diagnostic';
import { keyOfSpan, type Span } from '../support/source';
import { AnyLength, placed } from './any-length';
import type { VerifyOptions } from './options';
import type { Verdict } from './result';
import { Search } from './search';

interface Outcome {
  readonly verdict: Verdict;
  readonly errors: readonly Diagnostic[];
}

export class Presumptions {
  private readonly program: Program;
  private readonly isSuspect: IsSuspect;

  /** `proof` has found the program secure. */
  constructor(
    private readonly proof: Search,
    private readonly options: VerifyOptions,
    private readonly resources: Resources,
  ) {
    const { cleared, program } = proof;
    const suspects = new Set(
      cleared?.suspects.flatMap(({ kind, procedure, site }) =>
        kind === 'presumption' ? keyOfSpan(spanOf(procedure, site)) : [],
      ),
    );
    this.program = program;
    this.isSuspect = (place) => !cleared || cleared.gaveUp !== undefined || suspects.has(keyOfSpan(place));
  }

  /** Adds to the proof's hazards, and gives the warnings. */
  check(): Diagnostic[] {
    const { program, isSuspect } = this;
    if (!program.objects) return [];
    const { presume, overflow } = this.firstSuspects();
    const warnings: Diagnostic[] = [];
    if (presume)
      warnings.push(
        ...this.settle(presume, 'this index stays inside its array', () =>
          this.decide(stoppingAtPresumes(program, isSuspect), true),
        ),
      );
    if (overflow)
      warnings.push(
        ...this.settle(overflow, 'a test that hangs on this can be folded after an overflow', () =>
          this.decideOverflow(),
        ),
      );
    return this.proof.findings.verdict === 'secure' ? [...warnings, ...this.idleLoopWarnings()] : warnings;
  }

  /** An overflow does no harm if the program is secure however the tests on it go. */
  private decideOverflow(): Outcome {
    const { program, isSuspect } = this;
    const folded = withTestsFolded(program, isSuspect);
    const quick = this.searchOf(folded, false);
    quick.interpret();
    if (quick.findings.verdict === 'secure') return { verdict: 'secure', errors: [] };
    const strict = this.decide(stoppingAtOverflow(program, isSuspect), true);
    if (strict.verdict === 'secure' || this.decide(folded, false).verdict === 'secure')
      return { verdict: 'secure', errors: [] };
    const remedy = `. It is secure only if overflow wraps: say 'trust wrapping' if you build with -fwrapv`;
    return { ...strict, errors: strict.errors.map((each) => ({ ...each, message: each.message + remedy })) };
  }

  /** The doubt comes first, so that it stays if a limit ends the work. */
  private settle(place: Span, question: string, work: () => Outcome): Diagnostic[] {
    const { source, policy } = this.program;
    const { hazards } = this.proof;
    const message = `no secret leaks as the code is written, but it could not be decided whether ${question}`;
    const doubt: Diagnostic = { severity: 'warning', code: 'undecided', message, location: source.locate(place) };
    if (policy.ignoresUndefined)
      return work().errors.map((each): Diagnostic => ({ ...each, severity: 'warning', code: 'possible-fault' }));
    hazards.presumed.push(doubt);
    const { verdict, errors } = work();
    if (verdict !== 'unknown') hazards.presumed.splice(-1, 1, ...errors);
    return [];
  }

  private idleLoopWarnings(): Diagnostic[] {
    const { program, proof } = this;
    if (proof.cleared?.hasFixpoint === false) return [];
    const [first] = [...program.procedures.values()].flatMap((procedure) =>
      idleLoopsIn(procedure).map(({ site }) => spanOf(procedure, site)),
    );
    if (!first || this.decide(withIdleLoopsOptional(program), false).verdict === 'secure') return [];
    const message =
      'a compiler may delete a loop that has no effect, even if it never ends, and then this is not secure';
    return [{ severity: 'warning', code: 'endless-loop', message, location: program.source.locate(first) }];
  }

  private firstSuspects(): { presume?: Span; overflow?: Span } {
    const { decisive } = OverflowFlow.of(this.program, this.resources.poll);
    const found: { presume?: Span; overflow?: Span } = {};
    if (this.proof.cleared?.suspects.length === 0 && !this.proof.cleared.gaveUp) return found;
    for (const procedure of this.program.procedures.values()) {
      const suspect = (site: Site): Span | undefined => [spanOf(procedure, site)].find(this.isSuspect);
      forEachStatement(procedure.body, (statement) => {
        if (statement.kind === 'presume') found.presume ??= suspect(statement.site);
        const pending = decisive.size > 0 ? expressionsOf(statement) : [];
        for (let next = pending.pop(); next; next = pending.pop()) {
          if (decisive.has(next)) found.overflow ??= suspect(next.site);
          pending.push(...operandsOf(next));
        }
      });
    }
    return found;
  }

  private decide(variant: Program, isForHazards: boolean): Outcome {
    const search = this.searchOf(variant, isForHazards);
    if (extentsOf(variant).length === 0) search.run();
    else search.interpret();
    if (search.findings.verdict !== 'unknown' || extentsOf(variant).length === 0)
      return { verdict: search.findings.verdict, errors: search.hazards.diagnostics(false) };
    const lengths = new AnyLength(variant, this.optionsFor(isForHazards), this.resources);
    lengths.refute();
    if (!lengths.flaw) return { verdict: 'unknown', errors: [] };
    const { instance, search: small } = lengths.flaw;
    const errors = small.hazards.diagnostics(false).map((each) => placed(each, instance));
    return { verdict: small.findings.verdict, errors };
  }

  private searchOf(variant: Program, isForHazards: boolean): Search {
    return new Search(variant, this.optionsFor(isForHazards), this.resources);
  }

  private optionsFor(isForHazards: boolean): VerifyOptions {
    return { ...this.options, mode: 'auto', cache: undefined, tuning: undefined, isForHazards };
  }
}
