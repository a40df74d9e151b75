import assert from 'node:assert/strict';
import { MODES } from '../../src/verify/result';
import { verify } from '../../src/verify/verify';
import { LIMITS } from '../support/check';
import { assertAnswer, compileC, loadC } from './front-end';

const lookup = (property: string, index: string) => `extern const char table[];
// twinrun: property ${property}; high h; low i
int f(uint8_t h, uint8_t i) { return table[${index}]; } // here`;

describe('a size that the policy leaves out', () => {
  before(loadC);

  for (const mode of MODES) {
    it(`does not hide a secret index, in ${mode} mode`, () => {
      const { diagnostics } = assertAnswer('insecure warn=possible-fault', lookup('ct', 'h'), { mode });
      assert.match(diagnostics[0].message, /give its size/);
    });

    it(`is never secure, in ${mode} mode`, () => {
      assert.match(assertAnswer('error', lookup('ct', 'i'), { mode }).message, /give its size/);
    });
  }

  it('is no leak of termination', () => {
    assertAnswer('error', lookup('ts', 'h'));
  });

  it('leaves the outputs undecided that no leak was found for', () => {
    const code = `// twinrun: high h; low i, out, return
      int f(uint8_t h, uint8_t i, char *out) { if (i) out[i] = h; return h; } // here`;
    const { undecided } = assertAnswer('insecure return warn=possible-fault', code);
    assert.deepEqual(
      undecided.map(({ sink }) => sink).filter((sink) => sink !== 'i'),
      ['out'],
    );
  });

  it('is not secure wherever the check is cancelled', () => {
    const code = lookup('ct', 'i');
    const { program } = compileC(code);
    for (let polls = 0, isCut = true; isCut; polls++) {
      let left = polls;
      const { verdict } = verify(program, { ...LIMITS, isCancelled: () => left-- <= 0 });
      isCut = left < 0;
      assert.match(verdict, isCut ? /error|unknown/ : /error/);
    }
  });
});
