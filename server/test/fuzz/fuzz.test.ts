import assert from 'node:assert/strict';
import { createContext, runInContext } from 'node:vm';
import fc from 'fast-check';
import { loadTargets, type Target } from './targets';

const SECONDS = Number(process.env.TWINRUN_FUZZ_SECONDS ?? 0);
const SEED = Number(process.env.TWINRUN_SEED ?? 1);
const ROUND = 30;
const HANG_MS = 20_000;
const NAMES = [
  'the SIF front end',
  'the C front end',
  'the preprocessor',
  'the policy parser',
  'the parser of contracts',
  'the reader of twinrun.json',
  'the reader of databases',
  "the reader of a compiler's options",
  'the search for definitions',
];

const sandbox = createContext({});

/** Unlike a timer, this also stops a loop that never yields. */
function unlessItHangs(work: () => string): string {
  sandbox.work = work;
  return runInContext('work()', sandbox, { timeout: HANG_MS });
}

/** Goes on after a fault, so that one long run finds several. */
function fuzz({ inputs, run }: Target, seconds: number) {
  const tally = { secure: 0, insecure: 0, unknown: 0, error: 0 };
  const faults = new Map<string, string>();
  const deadline = performance.now() + seconds * 1000;
  for (let round = 0; round === 0 || performance.now() < deadline; round++) {
    for (const input of fc.sample(inputs, { seed: SEED * 100_000 + round, numRuns: ROUND, unbiased: true })) {
      try {
        tally[unlessItHangs(() => run(input))]++;
      } catch (error) {
        const [fault] = error.message.split('\n');
        const shown = JSON.stringify(input);
        if (!(faults.get(fault)?.length < shown.length)) faults.set(fault, shown);
      }
    }
  }
  return { tally, faults };
}

describe('mutated fixtures', function () {
  this.timeout(0);
  let targets: Record<string, Target>;
  before(async () => (targets = await loadTargets()));

  for (const name of NAMES) {
    it(`neither crash, hang nor fool ${name}`, () => {
      const { tally, faults } = fuzz(targets[name], SECONDS / NAMES.length);
      if (SECONDS > 0) console.log(name, tally);
      assert.equal(faults.size, 0, [...faults].flat().join('\n'));
      assert.ok(tally.error > 0 && tally.secure + tally.insecure > 0, JSON.stringify(tally));
    });
  }
});
