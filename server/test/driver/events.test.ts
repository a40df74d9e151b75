import assert from 'node:assert/strict';
import { IncrementalCompiler } from '../../src/driver/compile';
import { IncrementalChecker } from '../../src/driver/incremental-check';
import { DEFAULT_OPTIONS } from '../../src/driver/options';
import { syntax } from '../support/compile';

describe('incremental checks of events', () => {
  it('keep no verdict when only the lattice, or a declaration that hides an event, changes', () => {
    const compiler = new IncrementalCompiler(syntax());
    const checker = new IncrementalChecker(compiler);
    const code = 'a bool h; low bool l; proc main() { output(h, b); }';
    const steps = [
      ['lattice low < a < b < top;', 'secure'],
      ['lattice low < b < a < top;', 'insecure'],
      ['lattice low < b < a < top; bool b; proc output(bool x, bool y) {}', 'secure'],
      ['lattice low < b < a < top; bool b;', 'insecure'],
      ['lattice low < a < top;', 'error'],
      ['lattice low < a < b < top;', 'secure'],
    ];
    for (const [items, verdict] of steps)
      assert.equal(checker.check(`${items}\n${code}`, DEFAULT_OPTIONS).result.verdict, verdict, items);
    compiler.dispose();
  });
});
