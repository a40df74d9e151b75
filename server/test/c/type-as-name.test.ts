import assert from 'node:assert/strict';
import { assertAnswer, loadC } from './front-end';

const unreached = (statement: string) =>
  `// twinrun: high h; low return\nint f(int h) { if (0) ${statement} return 0; } // here`;

describe('a type where a value must stand', () => {
  before(loadC);

  it('does not parse, even in code that no run reaches', () => {
    for (const statement of ['size_t[h] = 1;', 'int[h] = 1;', 'h = int + 1;'])
      assert.match(assertAnswer('error', unreached(statement)).message, /cannot be parsed/);
  });

  it("may be a macro's argument", () => {
    assertAnswer('secure', unreached('h = va_arg(h, int);'));
  });
});
