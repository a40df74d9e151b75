// Whole primitives: a proof for every secret, against valgrind's test of one.
import type { CheckResult } from '../../server/src/verify/result';
import { against, milliseconds } from '../figures';
import { measureCheck } from '../process';
import type { Run } from '../run';
import { geometricMean, percentile } from '../statistics';
import { markdownTable } from '../table';
import { type Macros, pathOf, PLANTED_LEAKS, plantedLine, type Primitive, PRIMITIVES } from './catalogue';
import { hasValgrind, testWithValgrind, type ValgrindRun } from './valgrind';

const LIMIT_SECONDS = 30;
const ROUNDS = 5;
/** A check that takes longer is not repeated. */
const SLOW_MS = 2000;
const TARGETS = { meanRatio: 1, worstRatio: 2, megabytes: 256, tenfold: 12, plantedMs: 2000 };

interface Measurement {
  /** A verdict, or `crashed`. */
  readonly verdict: string;
  readonly decided: boolean;
  readonly sideCheckUndecided: boolean;
  readonly leakLines: readonly (number | undefined)[];
  readonly ms: number;
  readonly megabytes: number;
}

export function benchmarkPrimitives(run: Run): string {
  const baselines = new Map<Primitive, Measurement>();
  const sections = [comparison(run, baselines), growth(run, baselines), planted(run)];
  return [
    `The whole process, with ${run.limit(LIMIT_SECONDS)} s for each check. Times are in milliseconds: the median of ` +
      `${ROUNDS} runs, or one run if it takes over ${SLOW_MS / 1000} s.`,
    ...sections.flat(),
  ].join('\n\n');
}

function comparison(run: Run, baselines: Map<Primitive, Measurement>): string[] {
  const compares = hasValgrind();
  const ratios: { whole: number; alone: number; decided: boolean }[] = [];
  const rows = PRIMITIVES.filter(({ name }) => run.includes(name)).map((primitive) => {
    const theirs: ValgrindRun[] = [];
    const takeTurn = (): void => void (compares && theirs.push(testWithValgrind(primitive)));
    const ours = measure(run, primitive, {}, primitive.verdict, takeTurn);
    baselines.set(primitive, ours);
    const small = ours.decided && ours.megabytes < TARGETS.megabytes;
    const cells = [primitive.name, ...cellsOf(ours), against(`${TARGETS.megabytes} MB`, small)];
    if (!compares) return cells;
    if (theirs.some(({ leaks }) => leaks !== (primitive.verdict === 'insecure'))) {
      run.fail(primitive.name, `valgrind does not find it ${primitive.verdict}`);
    }
    const whole = median(theirs.map(({ compileMs, runMs }) => compileMs + runMs));
    const alone = median(theirs.map(({ runMs }) => runMs));
    const decided = ours.decided && !ours.sideCheckUndecided;
    ratios.push({ whole: ours.ms / whole, alone: ours.ms / alone, decided });
    const target = against(TARGETS.worstRatio.toFixed(1), decided && ours.ms / whole <= TARGETS.worstRatio);
    const ratioTo = (time: number): string[] => [milliseconds(time), (ours.ms / time).toFixed(2)];
    return [...cells, ...ratioTo(whole), target, ...ratioTo(alone)];
  });
  if (rows.length === 0) return [];
  const header = ['primitive', 'verdict', 'twinrun', 'MB', 'target'];
  if (!compares) return [markdownTable(header, rows), 'There are no ratios: gcc or valgrind is not installed.'];
  const whole = geometricMean(ratios.map((ratio) => ratio.whole));
  const alone = geometricMean(ratios.map((ratio) => ratio.alone));
  const met = ratios.every(({ decided }) => decided) && whole <= TARGETS.meanRatio;
  return [
    markdownTable([...header, 'gcc and valgrind', 'ratio', 'target', 'valgrind alone', 'ratio'], rows),
    `By geometric mean, twinrun takes ${whole.toFixed(2)} times as long as gcc and valgrind ` +
      `(${against(TARGETS.meanRatio.toFixed(1), met)}), and ${alone.toFixed(2)} times as long as valgrind alone. ` +
      'A check that is left undecided counts with the time that it took, and misses the target.',
  ];
}

function growth(run: Run, baselines: ReadonlyMap<Primitive, Measurement>): string[] {
  const rows = PRIMITIVES.flatMap((primitive) =>
    Object.entries(primitive.tenfold).flatMap(([macro, value]) => {
      const title = titleOf(primitive, { [macro]: value });
      if (!run.includes(title)) return [];
      const small = baselines.get(primitive) ?? measure(run, primitive, {}, primitive.verdict);
      const large = measure(run, primitive, { [macro]: value }, primitive.verdict);
      const factors = [large.ms / small.ms, large.megabytes / small.megabytes];
      const met = large.decided && !large.sideCheckUndecided && Math.max(...factors) <= TARGETS.tenfold;
      const shown = factors.map((factor) => factor.toFixed(1));
      return [[title, ...cellsOf(large), ...shown, against(String(TARGETS.tenfold), met)]];
    }),
  );
  const header = ['primitive', 'verdict', 'twinrun', 'MB', 'times the time', 'times the memory', 'target'];
  return rows.length > 0 ? ['### Ten times the rounds or the length', markdownTable(header, rows)] : [];
}

function planted(run: Run): string[] {
  const rows = PRIMITIVES.flatMap((primitive) =>
    PLANTED_LEAKS.flatMap((macro) => {
      const title = titleOf(primitive, { [macro]: 1 });
      if (!run.includes(title)) return [];
      const line = plantedLine(primitive, macro);
      const ours = measure(run, primitive, { [macro]: 1 }, 'insecure');
      const stray = ours.leakLines.filter((other) => other !== line);
      if (primitive.verdict === 'secure' && stray.length > 0) run.fail(title, `a leak at line ${stray}, not ${line}`);
      const found = ours.leakLines.includes(line);
      const target = against(`${TARGETS.plantedMs / 1000} s`, found && ours.ms <= TARGETS.plantedMs);
      return [[title, ...cellsOf(ours), `${line}: ${found ? 'found' : 'not found'}`, target]];
    }),
  );
  const header = ['primitive', 'verdict', 'twinrun', 'MB', 'line', 'target'];
  return rows.length > 0 ? ['### Planted leaks', markdownTable(header, rows)] : [];
}

/** `takeTurn` runs after each check, so that a change of load falls on both sides alike. */
function measure(run: Run, primitive: Primitive, macros: Macros, expected: string, takeTurn?: () => void): Measurement {
  const title = titleOf(primitive, macros);
  run.progress(title);
  const samples: Measurement[] = [];
  do {
    samples.push(checkOnce(run, primitive, macros));
    takeTurn?.();
  } while (samples.length < ROUNDS && samples[0].ms <= SLOW_MS);
  const wrong = samples.find(({ verdict }) => verdict !== expected && verdict !== 'unknown');
  if (wrong) run.fail(title, `${wrong.verdict}, not ${expected}`);
  return {
    ...(wrong ?? samples.find(({ decided }) => !decided) ?? samples[0]),
    ms: median(samples.map(({ ms }) => ms)),
    megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)),
  };
}

function checkOnce(run: Run, primitive: Primitive, macros: Macros): Measurement {
  const defines = Object.entries(macros).flatMap(([name, value]) => ['-D', `${name}=${value}`]);
  const args = [pathOf(primitive), '--format', 'json', ...defines];
  const { signal, report, errors, seconds, megabytes } = measureCheck(args, run.limit(LIMIT_SECONDS));
  const result: CheckResult | undefined = signal || errors ? undefined : JSON.parse(report).results[0];
  return {
    verdict: result?.verdict ?? 'crashed',
    decided: result?.verdict === 'secure' || result?.verdict === 'insecure',
    sideCheckUndecided: result?.diagnostics.some(({ code }) => code === 'side-check-undecided') ?? false,
    leakLines: result?.leaks.map(({ location }) => location?.line) ?? [],
    ms: seconds * 1000,
    megabytes,
  };
}

function titleOf({ name }: Primitive, macros: Macros): string {
  return [name, ...Object.entries(macros).map(([macro, value]) => (value === 1 ? macro : `${macro}=${value}`))].join(
    ' ',
  );
}

function cellsOf({ verdict, sideCheckUndecided, leakLines, ms, megabytes }: Measurement): string[] {
  const notes = [
    ...(leakLines.length > 0 ? [`${leakLines.length} ${leakLines.length === 1 ? 'leak' : 'leaks'}`] : []),
    ...(sideCheckUndecided ? ['`side-check-undecided`'] : []),
  ];
  return [[verdict, ...notes].join(', '), milliseconds(ms), megabytes.toFixed(0)];
}

function median(samples: readonly number[]): number {
  return percentile(samples, 50);
}
