import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TestClient } from '../support/lsp-client';
import { folderWith, twinrun } from '../support/product';

const SIF = `// Größe
high u8 h;
low u8 l; /* é */
proc main() {
  if h < 3 then l := 1;
}
`;
/** Without any one line of its policy, or with a directive misread, the leak is gone or is another. */
const C = `// Größe
#include "pick.h"
#define TWICE(x) \\
  (2 * (x))
/**
 * twinrun: high h;
 *   low l, return
 */
int same(int h, int l) { return l; }

  // twinrun: high h; n = 3;
  //   low return
int leaky(int h, int n) {
  return TWICE(pick(h, n));
}
// twinrun: property ct; high h; low n
int slow(int h, int n) { return pick(h, n); }
`;
const HEADER = `/* é */
#if 1 + 1 == 2
static int pick(int a, int n) {
  return a < n ? 1 : 0;
}
#endif
`;

const TYPED: Record<string, (text: string) => string> = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'lone CR': (text) => text.replaceAll('\n', '\r'),
  'no final newline': (text) => text.trimEnd(),
  tabs: (text) => text.replaceAll(' ', '\t'),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'narrow spaces': (text) => text.replaceAll(' ', '\u202f'),
};
const SAVED: Record<string, (text: string) => string | Buffer> = {
  ...TYPED,
  'a UTF-8 mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  'Latin-1 with no-break spaces': (text) => Buffer.from(text.replaceAll(' ', '\u00a0'), 'latin1'),
};

describe('files as people save them', () => {
  it('give the same result on the command line, at the same lines and columns', () => {
    const files = { 'upper case/a.SIF': SIF, 'upper case/b.C': C, 'upper case/pick.h': HEADER };
    for (const [name, save] of Object.entries({ plain: (text: string) => text, ...SAVED })) {
      Object.assign(files, {
        [`${name}/a.sif`]: save(SIF),
        [`${name}/b.c`]: save(C),
        [`${name}/pick.h`]: save(HEADER),
      });
    }
    const { results } = JSON.parse(twinrun(['check', '--format', 'json', '.'], { cwd: folderWith(files) }).stdout);
    const resultsOf = (name: string) =>
      results
        .filter(({ file }) => file.split(/[\\/]/).at(-2) === name)
        .map((result) =>
          JSON.parse(JSON.stringify(result), (key, value) =>
            key === 'stats' ? undefined : key === 'file' ? value.split(/[\\/]/).at(-1).toLowerCase() : value,
          ),
        );
    const plain = resultsOf('plain');
    assert.deepEqual(
      plain.map(({ verdict, leaks: [leak] }) => [verdict, leak?.location.file, leak?.location.line]),
      [
        ['insecure', undefined, 5],
        ['secure', undefined, undefined],
        ['insecure', undefined, 14],
        ['insecure', 'pick.h', 4],
      ],
    );
    for (const name of [...Object.keys(SAVED), 'upper case']) assert.deepEqual(resultsOf(name), plain, name);
  });

  describe('in the editor', () => {
    after(() => TestClient.stopAll());

    it('give the same underlines', async () => {
      const client = await TestClient.start();
      const shown = async (name: string, text: string, header: string | Buffer = HEADER) => {
        const uri = pathToFileURL(join(folderWith({ 'pick.h': header }), name)).href;
        client.open(uri, text);
        const { diagnostics } = await client.settled(uri);
        client.close(uri);
        return diagnostics.map(({ code, range, message }) => ({ code, range, message }));
      };
      const [sif, c] = [await shown('a.sif', SIF), await shown('b.c', C)];
      assert.deepEqual(
        [...sif, ...c].map(({ code, range }) => `${code} ${range.start.line + 1}`),
        ['leak 5', 'leak 14', 'leak 17'],
      );
      assert.deepEqual([await shown('a.SIF', SIF), await shown('b.C', C)], [sif, c]);
      // The editor decodes an open file itself, but a header is read from the disk.
      for (const [name, save] of Object.entries(SAVED)) {
        if (TYPED[name]) assert.deepEqual(await shown('a.sif', TYPED[name](SIF)), sif, name);
        assert.deepEqual(await shown('b.c', TYPED[name]?.(C) ?? C, save(HEADER)), c, name);
      }
      const [pasted] = await shown('b.c', C.replace('2 * (x)', '2 × (x)'));
      assert.match(String(pasted.message), /'×' is not C: write '\*' \(line 14\)/);
    });
  });
});
