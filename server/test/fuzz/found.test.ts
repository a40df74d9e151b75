import assert from 'node:assert/strict';
import { check } from '../support/check';

describe('inputs that the fuzzer found', () => {
  it('shrinks a witness beside a large array of zeros', () => {
    const { leaks } = check('high u8 h, unused[65536]; low u8 l; l := h;', { timeoutSeconds: 20 });
    assert.deepEqual(
      leaks.map(({ sources }) => sources),
      [['h']],
    );
  });
});
