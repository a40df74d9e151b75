// The exact engines, through the encoding of memory, on C that reveals and outputs. Pairs of runs are the judge.
import assert from 'node:assert/strict';
import { goalsOf } from '../../src/engines/goal';
import { Trials } from '../../src/engines/testing/trial';
import { verify } from '../../src/verify/verify';
import { generateCEvents, PRELUDE } from '../abstract/event-generator';
import { LIMITS } from '../support/check';
import { compileAll } from './front-end';

const COUNT = Number(process.env.TWINRUN_C_FUNCTIONS ?? 6);
const FIRST = Number(process.env.TWINRUN_SEED ?? 1);
const EXACT = { tuning: { abstract: false, dependency: false, testing: false } };
const VALUES = [0n, 1n, 2n, 3n];

describe('generated C with events', function () {
  this.timeout(0);
  it('is never secure where two runs leak, and seldom undecided', () => {
    const tally = { secure: 0, insecure: 0, error: 0, unknown: 0 };
    for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
      const text = generateCEvents(seed).replaceAll('// twinrun: secret a[1]', ';');
      const [{ program }] = compileAll(PRELUDE + text);
      const trials = new Trials(program, 4_000, () => undefined);
      const classes = VALUES.map((l) => VALUES.map((h) => new Map(Object.entries({ h: [h], l: [l], seen: [0n] }))));
      const pairs = classes.flatMap((alike) =>
        alike.flatMap((one, at) => alike.slice(0, at).map((two) => [one, two] as const)),
      );
      const leaks = goalsOf(program).some((goal) => pairs.some((pair) => trials.exposes(goal, pair)));
      // The lockstep product of such pointers can take minutes.
      const isComposed = seed % 2 === 1 && program.policy.property !== 'ct';
      const { verdict } = verify(program, { ...LIMITS, ...(isComposed ? { mode: 'compact' } : EXACT) });
      assert.ok(!leaks || verdict !== 'secure', text);
      tally[verdict]++;
    }
    if (process.env.TWINRUN_C_FUNCTIONS) console.log(tally);
    assert.ok(tally.secure > 0 && tally.insecure > 0 && tally.unknown <= COUNT / 5, JSON.stringify(tally));
  });
});
