import assert from 'node:assert/strict';
import { CALLER, checkProject, HIDES, MASKED } from './project';

const PLAIN = '#define N 2\n#define f my_f\nint f(int h, int l) { return l < N / 2 ? h : 0; }\n';
const checking = (check: object) =>
  checkProject({ 'main.c': PLAIN, 'twinrun.json': JSON.stringify({ check: [{ file: 'main.c', ...check }] }) });

describe('twinrun.json', () => {
  it('is read as people write it, from the nearest folder above', async () => {
    const text = `\uFEFF// ours\r\n{ "$schema": "x", /* all */ "link": ["lib\\\\sub",],\r\n "include": ["./inc/"],
      "forceInclude": ["first.h"], "compiler": "clang", "unsignedChar": true, }`;
    const { verdict, codes } = await checkProject(
      {
        'twinrun.json': '{ broken',
        'p/twinrun.json': text,
        'p/src/main.c': `#if __clang__ && __CHAR_UNSIGNED__ && FIRST\n#include <g.h>\n#endif\n${CALLER}`,
        'p/inc/g.h': '#define g hidden',
        'p/inc/first.h': '#define FIRST 1',
        'p/lib/sub/a.c': `#include "g.h"\n${HIDES}`,
      },
      { path: 'p/src/main.c' },
    );
    assert.deepEqual([verdict, codes], ['secure', []]);
  });

  it('gives one located error for each mistake', async () => {
    const cases: [string, number, RegExp][] = [
      ['{"includes": []}', 2, /unknown key 'includes': did you mean 'include'\?/],
      ['{"__proto__": {}}', 2, /unknown key '__proto__': use compileCommands, /],
      ['{"check": [{"file": "a.c", "polcy": ""}]}', 28, /did you mean 'policy'/],
      ['{"check": [{"file": "a.c", "policy": ""}]}', 28, /'policy' needs 'entry'/],
      ['{"check": [{}]}', 12, /lacks the key 'file'/],
      ['{"check": [{"file": "src"}]}', 21, /one .c or .h file/],
      ['{"link": "src"}', 10, /'link' must be a list/],
      ['{"link": ["src"]}', 11, /cannot link \/src: no such file/],
      ['{"include": [1]}', 14, /each of 'include' must be a string/],
      ['{"include": ["gone"]}', 14, /there is no folder/],
      ['{"include": ["a\\include"]}', 16, /no escape of JSON/],
      ['{"model": "LP64"}', 11, /must be "lp64" or "ilp32" or "llp64"/],
      ['{"define": ["-DX"]}', 13, /expected NAME or NAME=VALUE/],
      ['{"extern": {"f()": ""}}', 13, /a function's name/],
      ['{"compileCommands": true}', 21, /a string or false/],
      ['{"link": [], "link": []}', 14, /given twice/],
      ['{"link": [] "define": []}', 13, /expected ',' or '}'/],
      ["{'link': []}", 2, /a key in double quotes/],
      ['{} {}', 4, /the end of the file/],
      ['[]', 1, /must be an object/],
      ['['.repeat(100_000), 66, /nest over/],
    ];
    for (const [text, column, expected] of cases) {
      const { results, codes, place, message, isQuotable } = await checkProject({
        'main.c': MASKED,
        'twinrun.json': text,
      });
      const wanted = [1, ['invalid-project'], `twinrun.json:1:${column}`, true];
      assert.deepEqual([results.length, codes, place, isQuotable], wanted, text.slice(0, 50));
      assert.match(message, expected);
    }
  });

  it("gives policies, with the function's macros, however JSON escapes them", async () => {
    assert.equal((await checking({ entry: 'f', policy: 'high h; low l, return' })).verdict, 'insecure');
    const policy = String.raw`high h;\n\tlow l, return; assume l \u003e= N \/ 2 \u0026\u0026 1`;
    const { verdict, name } = await checkProject({
      'main.c': PLAIN,
      'twinrun.json': `{"check": [{"file": "main.c", "entry": "f", "policy": "${policy}"}]}`,
    });
    assert.deepEqual([verdict, name], ['secure', 'my_f']);
  });

  it('has the mistakes of its checks located in it', async () => {
    const cases: [object, string, number][] = [
      [{ entry: 'f', policy: 'high h;\nlow nobody' }, 'invalid-policy', 63],
      [{ entry: 'nothing', policy: 'high h' }, 'unknown-entry', 36],
      [{ entry: 'f' }, 'no-policy', 36],
      [{}, 'no-policy', 19],
    ];
    for (const [check, code, column] of cases) {
      const { codes, place } = await checking(check);
      assert.deepEqual([codes, place], [[code], `twinrun.json:1:${column}`]);
    }
  });

  it('gives contracts, over which --extern wins, and has their mistakes located', async () => {
    const withContract = (g: string, contracts?: string[]) =>
      checkProject({ 'main.c': CALLER, 'twinrun.json': JSON.stringify({ extern: { g } }) }, { contracts });
    const secure = await withContract('low return');
    assert.deepEqual(
      [secure.verdict, secure.scope.trusted.some((each) => each.includes('low return'))],
      ['secure', true],
    );
    const { verdict, scope } = await withContract('low return', ['g: high return']);
    assert.deepEqual([verdict, secure.scope.secret, scope.secret.length], ['insecure', ['h'], 2]);
    assert.match(scope.secret[1], /\bg\b/);
    const [inFile, inOption] = [await withContract('lo return'), await withContract('', ['g: lo return'])];
    assert.deepEqual([inFile.codes, inFile.place], [['invalid-policy'], 'twinrun.json:1:17']);
    assert.deepEqual(inOption.diagnostics[0].location, {
      file: '<--extern 1>',
      line: 1,
      column: 4,
      endLine: 1,
      endColumn: 6,
    });
  });

  it('adds to the policies in comments, and gives way to --policy', async () => {
    const check = [
      { file: 'main.c' },
      { file: 'main.c', entry: 'f' },
      { file: './main.c', entry: 'f', policy: 'property ct' },
    ];
    const files = { 'main.c': MASKED, 'twinrun.json': JSON.stringify({ define: ['MASK=1'], check }) };
    const verdicts = async (options = {}) => (await checkProject(files, options)).results.map(({ verdict }) => verdict);
    assert.deepEqual(await verdicts(), ['insecure', 'secure']);
    assert.deepEqual(await verdicts({ entry: 'f' }), ['insecure', 'secure']);
    assert.deepEqual(await verdicts({ entry: 'f', policy: 'property ts' }), ['secure']);
  });
});
