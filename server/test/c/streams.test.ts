import assert from 'node:assert/strict';
import { compareTiming } from '../../src/interpreter/observations';
import { run } from '../../src/interpreter/run';
import { traceLeak } from '../../src/witness/trace';
import { assertAnswer, compileC } from './front-end';

const code = (body: string, policy = '') => `// twinrun: extern reads in[n]; writes return
uint8_t hash(const uint8_t *in, size_t n);
// twinrun: extern high return
uint8_t coin(void);
// twinrun: extern low return
uint8_t tick(void);
// twinrun: high h; low l, return; ${policy}
uint8_t f(uint8_t h, uint8_t l) { ${body} } // here`;
const ENGINES = {
  auto: {},
  'the exact engines alone': { tuning: { abstract: false, dependency: false, testing: false } },
  'a mode of the paper': { mode: 'compact' },
} as const;

function answers(cases: readonly (readonly [answer: string, body: string, policy?: string, message?: RegExp])[]) {
  for (const [answer, body, policy, message] of cases) {
    for (const [name, options] of Object.entries(ENGINES)) {
      it(`gives ${answer} with ${name} for ${body}`, () => {
        const result = assertAnswer(answer, code(body, policy), options);
        if (message) assert.match(result.message, message);
        for (const leak of result.leaks) {
          assert.ok(traceLeak(compileC(code(body, policy)).program, leak).rows.length > 0);
          assert.doesNotMatch(JSON.stringify(leak), /results in/);
        }
      });
    }
  }
}

describe('a stream', () => {
  answers([
    ['insecure return', 'coin(); return coin() == 77;'],
    ['insecure return', 'uint8_t x = 0; for (int i = 0; i < 9; i++) x = coin() & -(i == 8); return x;'],
    ['secure', 'uint8_t x = coin(); return (x ^ l) ^ x;'],
    ['secure', 'return tick() + (h - h);'],
    ['insecure return', 'return tick() == 200 ? h : 0;'],
    ['insecure return', 'uint8_t x = 0; for (int i = 0; i <= (h & 1); i++) x = tick(); return x;'],
    [
      'insecure return',
      'uint8_t x = 0; for (int i = 0; i <= (l == 201) * 2 * (h != 7); i++) x += tick(); return x ? h : 0;',
    ],
    ['insecure', 'if (coin() == 3) l++; return 0;', 'property ct'],
  ]);

  it('proves nothing of a run that takes more than the encoding has', () => {
    const body = 'uint8_t x = 0; for (int i = 0; i < 20000; i++) x = coin() & -(i == 19999); return x;';
    assertAnswer('unknown warn=encoding-limit', code(body), { tuning: { strategies: [{ work: Infinity }] } });
  });
});

describe('an opaque function', () => {
  answers([
    ['insecure return', 'return hash(&h, 1);', '', /these runs use a stand-in for the trusted code at line 13$/],
    ['insecure return', 'return l == 201 ? hash(&h, 1) : 0;'],
    ['secure', 'return hash(&l, 1) ^ h ^ h;'],
    ['secure', 'uint8_t x = hash(&h, 1); return (x ^ l) ^ x;'],
    ['secure', 'if (hash(&l, 1) == 201) return hash(&l, 1) ^ h ^ h; return 0;'],
    ['insecure', 'if (hash(&h, 1)) l++; return 0;', 'property ct'],
    ['insecure', 'if (!hash(&h, 1)) l++; for (;;);', 'property ct'],
    ['insecure', 'if (!hash(&h, 1)) l++; abort();', 'property ct'],
    // The stand-in gives neither of these, and some function does.
    ['unknown warn=undecided', 'uint8_t a = 1, b = 2; return hash(&a, 1) == 201 && hash(&b, 1) == 77 ? h : 0;'],
    ['unknown warn=undecided', 'uint8_t a[1] = { 1 }; a[hash(a, 1) == 201] = 0; return 0;'],
  ]);

  it('is the same function in compiled code', () => {
    const { program } = compileC(
      code('for (int i = 0; i < 20; i++) l += hash(&l, 1) + coin() + hash(&h, 1); return l;'),
    );
    const [stream] = program.streams.keys();
    const [first, second] = [3n, 4n].map((h) => new Map(Object.entries({ h: [h], [stream]: [5n, 6n] })));
    const [compiled, plain] = [0, Infinity].map((compileAfter) => [
      run(program, first, { compileAfter }),
      compareTiming(program, [first, second], { compileAfter }).machines.map((machine) => machine.globals()),
    ]);
    assert.deepEqual(compiled, plain);
  });
});

describe('an address', () => {
  answers([
    ['secure', 'uint8_t b[16], *p = b + (-(size_t)b & 7); *p = h; return 0;', 'property ct'],
    ['secure', 'uint32_t x; return (uintptr_t)&x & 3 ? h : 0;'],
    ['insecure return', 'uint32_t x; return (uintptr_t)&x & 4 ? h : 0;'],
    ['insecure return', 'uint8_t a, b, *p[2] = { &a, &b }; return (uintptr_t)p[h & 1] >> 47;'],
    ['secure', 'uint8_t a[4]; return (uintptr_t)(a + (h & 3)) - (uintptr_t)a - (h & 3);'],
    ['error', 'uint8_t b[8]; b[-(size_t)b & 15] = 0; return 0;', '', /outside the 8 bytes/],
  ]);
});
