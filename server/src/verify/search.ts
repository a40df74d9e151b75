// The search for leaks and hazards. Abstract interpretation comes first, and only what it leaves needs an encoding.
// The first encoding has no inputs for indeterminate bytes, and stops the runs that use any. If one does, it gets those
// inputs, and the search starts again on the finer encoding.
import { interpretAbstractly, type AbstractResult } from '../engines/abstract/interpret';
import { goalsOf, type Goal, type Report } from '../engines/goal';
import type { Resources } from '../engines/resources';
import { Subject } from '../engines/subject';
import { decideByComposition, productOf } from '../engines/symbolic/self-composition';
import { sizeOf } from '../ir/expression';
import { NO_COVERAGE } from '../ir/coverage';
import { withIndeterminates } from '../ir/indeterminate';
import type { Program } from '../ir/program';
import { ruleCount } from '../pushdown/system';
import { LimitError, MAX_REPORTED_ELEMENTS } from '../support/budget';
import { memoize } from '../support/lookup';
import { explain } from '../witness/explain';
import { decideCheaply } from './auto';
import { ExactCheck } from './exact';
import { Findings } from './findings';
import { Hazards } from './hazards';
import type { VerifyOptions } from './options';
import { FULL_TUNING } from './strategy';
import { TimingPlaces } from './timing';

/** For hazards, once the verdict no longer hangs on them, and for each rule beside that. */
const LISTING_WORK = 1_000_000;
const WORK_PER_RULE = 100;
/** For hazards, before the exact engines get the goals. */
const EARLY_HAZARD_WORK = 8_000_000;
/** For leaks, once a hazard has ruled out "secure". */
const LATE_LEAK_WORK = 10_000_000;

export class Search {
  readonly hazards = new Hazards();
  findings: Findings;
  /** What abstract interpretation has shown, if it was run. */
  cleared?: AbstractResult;
  /** Of the finest encoding so far, if one was needed. */
  subject?: Subject;
  /** For the timing goals whose places have been looked at. */
  readonly places = new Map<Goal, TimingPlaces>();
  rules = 0;

  constructor(
    readonly program: Program,
    private readonly options: VerifyOptions,
    private readonly resources: Resources,
  ) {
    this.findings = new Findings(this.goalsIn(program), this.hazards);
  }

  run(): void {
    const { hazards, options, resources } = this;
    const { goals } = this.findings;
    if (options.mode === 'auto' && (options.tuning?.abstract ?? FULL_TUNING.abstract)) {
      this.interpret();
      if (this.findings.verdict === 'secure') return;
      if (this.program.objects && (options.tuning?.testing ?? FULL_TUNING.testing)) this.testTiming();
      if (this.findings.open.length === 0 && hazards.isRuledOut) return;
    }
    for (;;) {
      const { coverage } = hazards;
      hazards.isSearched = false;
      if (coverage !== NO_COVERAGE) {
        const program = withIndeterminates(this.program, coverage);
        this.subject = new Subject(program, undefined, resources.poll);
        this.findings = this.findings.carriedOver(this.goalsIn(program));
        this.places.clear();
        this.addCleared(goals);
      }
      this.examine(this.encoded(), () => hazards.coverage !== coverage);
      if (hazards.coverage === coverage) return;
    }
  }

  /** The first step of `run`, by itself. */
  interpret(): AbstractResult {
    const { goals } = this.findings;
    const cleared = (this.cleared = interpretAbstractly(this.program, goals, {
      poll: this.resources.poll,
      kept: this.options.cache?.calls,
    }));
    this.hazards.ruleOut(cleared.ruledOut);
    this.addCleared(goals);
    return cleared;
  }

  /** The encoding that the search has ended on, or else a first one. */
  encoded(): Subject {
    return (this.subject ??= new Subject(this.program, this.options.cache, this.resources.poll));
  }

  placesOf(goal: Goal): TimingPlaces {
    const { cleared, findings } = this;
    return memoize(
      this.places,
      goal,
      () => new TimingPlaces(this.encoded(), goal, this.resources, findings.goals.length === 1 ? cleared : undefined),
    );
  }

  private goalsIn(program: Program): Goal[] {
    return this.options.isForHazards ? [] : goalsOf(program);
  }

  /** Whole runs need no encoding, and find most leaks in code that is too long for one. */
  private testTiming(): void {
    for (const goal of this.findings.open.filter(({ kind }) => kind === 'timing')) {
      const leak = this.placesOf(goal).findFirst();
      if (leak) this.findings.add(goal, 'testing', leak);
    }
  }

  /** `goals` are those of the program itself, in the same order as those of its encodings. */
  private addCleared(goals: readonly Goal[]): void {
    const { findings, cleared } = this;
    goals.forEach((goal, index) => cleared?.proved.has(goal) && findings.add(findings.goals[index], 'dependency'));
  }

  /** Stops early once `isOutdated`. */
  private examine(subject: Subject, isOutdated: () => boolean): void {
    const { hazards, findings, resources, options } = this;
    const report = this.reporter(subject);
    const listingWork = LISTING_WORK + WORK_PER_RULE * (this.rules = ruleCount(subject.system));
    const searchHazards = (work: number): void => {
      if (!isOutdated()) hazards.search(subject, resources, findings.leaks.size > 0 ? listingWork : work, listingWork);
    };
    hazards.begin(subject, resources);
    if (isOutdated()) return;
    if (options.mode === 'auto')
      decideCheaply(subject, findings.open, resources, report, { ...FULL_TUNING, ...options.tuning }, hazards.examples);

    // A run that the encoding stops would look like one that does not finish.
    const isTermination = ({ kind }: Goal): boolean => kind === 'termination';
    const needsHazards = findings.open.length === 0 || findings.open.some(isTermination);
    searchHazards(needsHazards ? Infinity : listingWork + EARLY_HAZARD_WORK);
    if (isOutdated()) return;
    const goals = findings.open.filter((goal) => hazards.stopsAreReal || !isTermination(goal));
    const lateWork = listingWork + (findings.leaks.size > 0 ? 0 : LATE_LEAK_WORK);
    if (hazards.hasAny) resources.within(lateWork, () => this.decideExactly(subject, goals, report));
    else this.decideExactly(subject, goals, report);
    if (!hazards.hasAny && findings.leaks.size === 0) searchHazards(Infinity);
  }

  private decideExactly(subject: Subject, goals: readonly Goal[], report: Report): void {
    const { resources } = this;
    const { mode, tuning, onProgress } = this.options;
    if (mode === 'auto') {
      if (goals.length > 0)
        new ExactCheck(subject, goals, resources, report).run({ ...FULL_TUNING, ...tuning }, onProgress);
      return;
    }
    const product = productOf(subject, mode);
    this.rules = ruleCount(product);
    onProgress?.(`model checking ${this.rules} rules`);
    decideByComposition(subject, product, goals, resources, report);
  }

  private reporter(subject: Subject): Report {
    const { findings, resources, options } = this;
    const elements = subject.program.globals.reduce((sum, global) => sum + sizeOf(global), 0);
    return (goal, witness, step) => {
      if (witness && findings.leaks.size * elements > MAX_REPORTED_ELEMENTS) throw new LimitError('report');
      findings.add(
        goal,
        step ?? 'bdd',
        witness && explain(subject, goal, witness, resources.limitedTo(Infinity), { maxSteps: options.maxReplaySteps }),
      );
    };
  }
}
