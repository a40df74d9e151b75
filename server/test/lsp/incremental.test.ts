import assert from 'node:assert/strict';
import { once } from 'node:events';
import { join } from 'node:path';
import fc from 'fast-check';
import { Range } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { TestClient } from '../support/lsp-client';
import { folderWith } from '../support/product';

const TEXT = `width 3; // 🔑\r
const K := 1;
high int h;
low int l, m;
int t;
proc f(out x) { x := h + K; }
proc g() { m := t; t := h; m := t; }
proc idle() { skip; }
proc main() { t := 0; f(l); g(); idle(); }
`;

/** Answers a message with the bytes in use after a collection, over the main thread and every worker. */
const MEMORY_PROBE = `
  const { isMainThread } = require('node:worker_threads');
  const channel = new BroadcastChannel('memory');
  channel.unref();
  const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().external);
  if (isMainThread) process.on('message', () => channel.postMessage('measure'));
  channel.onmessage = ({ data }) => isMainThread ? process.send([used(), data]) : channel.postMessage(used());`;

describe('language server: incremental checks', () => {
  let client: TestClient;
  let count = 0;
  before(async () => {
    client = await TestClient.start({ preload: join(folderWith({ 'probe.js': MEMORY_PROBE }), 'probe.js') });
  });
  after(TestClient.stopAll);

  /** A document that is changed by ranged edits, as an editor would. */
  async function opened(start: string) {
    const uri = `file:///${count++}.sif`;
    let text = start;
    client.open(uri, text);
    const first = await client.settled(uri);
    const splice = (from: number, to: number, inserted: string) => {
      const copy = TextDocument.create(uri, 'sif', 0, text);
      const range = Range.create(copy.positionAt(from), copy.positionAt(to));
      text = TextDocument.applyEdits(copy, [{ range, newText: inserted }]);
      client.edit(uri, inserted, range);
    };
    const check = () => (client.verify(uri), client.settled(uri));
    const replace = (old: string, inserted: string) => {
      assert.ok(text.includes(old));
      splice(text.indexOf(old), text.indexOf(old) + old.length, inserted);
      return check();
    };
    return { uri, first, splice, check, replace, text: () => text };
  }

  const EDITS: [what: string, old: string, inserted: string, rederived: string[], reused?: true][] = [
    ['a statement', 'h + K', 'h - K', ['f']],
    ['a signature', 'f(out x) { x', 'f(x) { l', ['f', 'main']],
    ['a const', 'K := 1', 'K := 2', ['f']],
    ['a new global', 'int t;', 'int t; u8 unused;', []],
    ["a global's level", 'int t', 'low int t', []],
    ['the width', 'width 3', 'width 4', ['f', 'g', 'main']],
    ['a new procedure', 'proc idle', 'proc other() {} proc idle', ['other']],
    ['a comment above', 'width', '// note\nwidth', [], true],
    ['a blank line in a procedure', 'm := t; }', '\n\nm := t; }', [], true],
    ['a comment in a statement', 'h + K', 'h /* note */ + K', []],
  ];
  for (const [what, old, inserted, rederived, reused] of EDITS) {
    it(`rederives [${rederived}] after ${what}`, async () => {
      const { first, replace } = await opened(TEXT);
      assert.deepEqual(first.rederived, ['f', 'g', 'idle', 'main']);
      const status = await replace(old, inserted);
      assert.deepEqual([status.state, status.rederived, status.reused], ['leaks', rederived, reused]);
    });
  }

  it("rederives only a global's users when its type changes", async () => {
    const { replace } = await opened('high u8 h; low bool l; proc f() { l := h > 0; } proc main() { f(); }');
    assert.deepEqual((await replace('u8', 'u16')).rederived, ['f']);
  });

  it('rederives nothing after the syntax is broken and mended', async () => {
    const { replace } = await opened(TEXT);
    assert.equal((await replace('proc f', '/* proc f')).state, 'errors');
    const { state, rederived, reused } = await replace('/* ', '');
    assert.deepEqual([state, rederived, reused], ['leaks', [], true]);
  });

  it('never lands a kept leak on an identical earlier statement', async () => {
    const { first, replace } = await opened('high int h;\nlow int l;\nint t := 0;\nl := t;\nt := h;\nl := t;\n');
    const outcome = ({ reused, diagnostics }) => [reused, diagnostics.map(({ range }) => range.start.line)];
    assert.deepEqual(outcome(first), [undefined, [5]]);
    // The earlier statement is now just where the leak was.
    assert.deepEqual(outcome(await replace('l := t', '\n\nl := t')), [true, [7]]);
    assert.deepEqual(outcome(await replace('\n\n\n', '\nl := t;\nl := t;\n')), [undefined, [7]]);
  });

  it('gives what a fresh check does, after random edits', async () => {
    const swaps: [RegExp, string][] = [
      [/(?<=;)/g, '\r\n'],
      [/(?<=[;{])/g, ' /* 😀 */'],
      [/ /g, '\n'],
      [/(?<=:= )[ht]\b/g, '2'],
      [/(?<=:= )\d(?=; \w)/g, 'h'],
      [/(?=\})/g, 'm := t; '],
      [/(?=\})/g, 'if h > 2 then l := 0; '],
      [/\b[lmt] := [^;]*;/g, ''],
      [/\bout\b/g, 'inout'],
      [/\b(?:low|high)\b/g, 'low'],
      [/(?=proc)/g, 'declassify h > 2; '],
      [/;/g, ''],
    ];
    const edits = fc.sample(fc.tuple(fc.constantFrom(...swaps), fc.noBias(fc.nat(999))), { seed: 1, numRuns: 60 });
    const shown = ({ uri, state, diagnostics }) => JSON.parse(JSON.stringify([state, diagnostics]).replaceAll(uri, ''));
    const seen = new Set();
    const document = await opened(TEXT);
    for (const [[pattern, inserted], choice] of edits) {
      const matches = [...document.text().matchAll(pattern)];
      const match = matches[choice % matches.length];
      if (!match) continue;
      document.splice(match.index, match.index + match[0].length, inserted);
      const status = await document.check();
      const fresh = await opened(document.text());
      client.close(fresh.uri);
      assert.deepEqual(shown(status), shown(fresh.first), document.text());
      seen.add(status.reused ? 'reused' : status.state);
      if (status.state === 'errors') document.splice(match.index, match.index + inserted.length, match[0]);
    }
    assert.ok(
      ['reused', 'leaks', 'errors'].every((kind) => seen.has(kind)),
      [...seen].join(),
    );
  });

  it('does not grow over 1,000 edits', async () => {
    // Each version that a thread kept would cost it 40 kB.
    const program = (round: number) =>
      `high int h; low int l; proc f${round}() { l := ${round % 4 ? 'h' : ''}; } f${round}();`;
    const { uri } = await opened(`${program(1)}\nproc padding() {} // ${'🔑'.repeat(10_000)}`);
    async function usedAfter(from: number, to: number): Promise<number[]> {
      for (let round = from; round < to; round++) {
        client.edit(uri, program(round), Range.create(0, 0, 0, 999));
        if (round % 10 !== 9) continue;
        client.verify(uri);
        assert.equal((await client.settled(uri)).state, 'leaks');
      }
      client.server.send('measure');
      return (await once(client.server, 'message'))[0];
    }
    const before = await usedAfter(0, 100);
    const growth = (await usedAfter(100, 1100)).map((used, thread) => used - before[thread]);
    assert.ok(Math.max(...growth) < 2 * 2 ** 20, `the main thread and the worker grew by ${growth} bytes`);
  });
});
