// The check of a program whose objects' sizes depend on its inputs. Only abstract interpretation can prove it. To refute
// it, the program is searched as usual at a few small lengths.
import type { SuspectKind } from '../engines/abstract/alarms';
import { interpretAbstractly, type AbstractResult } from '../engines/abstract/interpret';
import { goalsOf } from '../engines/goal';
import type { Resources } from '../engines/resources';
import { hazardsOf } from '../engines/testing/hazardous-runs';
import { run } from '../interpreter/run';
import { extentsOf } from '../ir/extent';
import { spanOf, type Program } from '../ir/program';
import type { Diagnostic } from '../support/diagnostic';
import { describeInputs } from './inputs-text';
import { hugeInputsOf, instancesOf, type Instance } from './instances';
import type { VerifyOptions } from './options';
import { Search } from './search';
import { policyWarnings, undecided, warningsFor } from './warnings';

/** Of abstract interpretation, for all the lengths together. */
const MAX_STEPS = 40_000_000;
const MAY_BE_EMPTY = 'none that was tried does, so the verdict may be about no run at all';
const MAX_SEARCHES = 8;
const HUGE_TRIAL_STEPS = 8_000;

const DOUBTS: Partial<Record<SuspectKind, string>> = {
  timing: 'no secret shows in the timing here',
  termination: 'no secret decides whether a run gets past here',
  undefined: 'no run does something undefined here',
  unsupported: 'no run does something unsupported here',
};

export interface Flaw {
  readonly instance: Instance;
  readonly search: Search;
}

export class AnyLength {
  private readonly tried: Flaw[] = [];

  constructor(
    private readonly program: Program,
    private readonly options: VerifyOptions,
    private readonly resources: Resources,
  ) {}

  /** A leak, or else an error, at some length. A search that has found neither says nothing of the other lengths. */
  get flaw(): Flaw | undefined {
    const having = (verdict: string): Flaw | undefined =>
      this.tried.find(({ search }) => search.findings.verdict === verdict);
    return having('insecure') ?? having('error');
  }

  refute(): void {
    const isClear = ({ proved, ruledOut }: AbstractResult, goals: number): boolean =>
      proved.size === goals && ruledOut.has('undefined') && ruledOut.has('unsupported');
    for (const flaw of this.searchesUnless(isClear)) {
      this.tried.push(flaw);
      flaw.search.run();
      if (flaw.search.findings.verdict === 'insecure' || this.tried.length === MAX_SEARCHES) return;
    }
  }

  /** For a verdict of `secure`. */
  warnings({ ruledOut, alwaysFinishes }: AbstractResult): Diagnostic[] {
    const { program } = this;
    const warnings = [...policyWarnings(program), ...this.hugeLengthWarnings()];
    const [first] = instancesOf(program);
    if (!first)
      return [...warnings, undecided(program, 'whether any length meets the assumptions', undefined, MAY_BE_EMPTY)];
    const mayFault = !ruledOut.has('fault');
    if (!mayFault && (alwaysFinishes || program.policy.property !== 'ti')) return warnings;

    const [example] = this.searchesUnless((cleared) => mayFault && cleared.ruledOut.has('fault'));
    example?.search.interpret();
    const found = example ? warningsFor(example.search, true, this.resources) : [];
    const faults = found
      .filter(({ code }) => code === 'possible-fault')
      .map((fault) => placed(fault, example.instance));
    if (mayFault && faults.length === 0)
      warnings.push(undecided(program, 'whether a run can fault', undefined, 'nothing past a fault was checked'));
    if (found.some(({ code }) => code === 'no-run-finishes'))
      warnings.push(undecided(program, 'whether any run finishes', undefined, MAY_BE_EMPTY));
    return [...warnings, ...faults];
  }

  /** A run may leave the arrays of any length, which are short here. One that leaves another object is a real flaw. */
  private hugeLengthWarnings(): Diagnostic[] {
    const { program, resources } = this;
    for (const inputs of hugeInputsOf(program)) {
      const outcome = run(program, inputs, { maxSteps: HUGE_TRIAL_STEPS, poll: resources.poll });
      const stray = hazardsOf(outcome).find(({ problem }) => problem?.reach && !problem.reach.object.extent);
      if (!stray) continue;
      const message = `${stray.message} ${describeInputs(program, inputs)}; the verdict leaves such runs out, since an input would be too large`;
      return [{ severity: 'warning', code: 'huge-length', message, location: program.source.locate(stray.span) }];
    }
    return [];
  }

  /** For a verdict of `unknown`. */
  reason({ suspects, gaveUp }: AbstractResult): Diagnostic {
    const { program } = this;
    const first = gaveUp ? undefined : suspects.find(({ kind }) => DOUBTS[kind]);
    const doubt = (first && DOUBTS[first.kind]) ?? (gaveUp ? 'the property holds' : 'no secret reaches an output');
    const span = first ? spanOf(first.procedure, first.site) : extentsOf(program)[0].elements.span;
    const message = `could not show for every length that ${doubt}, and found no flaw at the small lengths that were tried. For an exact answer, fix the lengths, as in 'n = 64'`;
    return { severity: 'warning', code: 'any-length-undecided', message, location: program.source.locate(span) };
  }

  /** To lower the program again is costly, so abstract interpretation first passes over the lengths that it can. */
  private *searchesUnless(isClear: (cleared: AbstractResult, goals: number) => boolean): Iterable<Flaw> {
    const { program, resources } = this;
    const { poll } = resources;
    let steps = 0;
    for (const instance of instancesOf(program)) {
      const pinned = instance.pin(program);
      const goals = goalsOf(pinned);
      const cleared = interpretAbstractly(pinned, goals, { poll });
      const sized = isClear(cleared, goals.length) ? undefined : program.withSizes?.(instance.sizes, poll);
      if (sized)
        yield { instance, search: new Search(instance.pin(sized), { ...this.options, cache: undefined }, resources) };
      if ((steps += cleared.steps) > MAX_STEPS) return;
    }
  }
}

/** Says at which lengths it was found. */
export function placed(diagnostic: Diagnostic, { description }: Instance): Diagnostic {
  return description === '' ? diagnostic : { ...diagnostic, message: `with ${description}, ${diagnostic.message}` };
}
