import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { CodeAction } from 'vscode-languageserver';
import { open, type OpenOptions, type Snippet } from './support';

const HL = 'high int h;\nlow int l;\n';

function actionsOf(snippet: Snippet, context: object = {}) {
  const range = { start: snippet.cursor, end: snippet.cursor };
  const diagnostics = snippet.client.diagnostics(snippet.uri);
  return snippet.ask<CodeAction[]>('codeAction', { range, context: { diagnostics, ...context } });
}

/** Asks again for a while, since an action that needs the checker may miss the first answer. */
async function actionFor(snippet: Snippet, title: string) {
  for (let tries = 0; ; tries++) {
    const actions = await actionsOf(snippet);
    const action = actions.find((candidate) => candidate.title === title);
    if (action) return action;
    assert.ok(tries < 40, `no "${title}" among ${JSON.stringify(actions.map((other) => other.title))}`);
    await delay(100);
  }
}

/** Applies the action, which must leave the text in `state`, and returns that text. */
async function check(marked: string, title: string, state = 'secure', options?: OpenOptions) {
  const snippet = await open(marked, options);
  await snippet.settled();
  const { edit = {}, diagnostics } = await actionFor(snippet, title);
  assert.ok(diagnostics?.length);
  snippet.replace(snippet.applied(edit));
  assert.equal((await snippet.settled()).state, state, snippet.text);
  return snippet.text;
}

async function titlesAt(marked: string, options?: OpenOptions) {
  const snippet = await open(marked, options);
  await snippet.settled();
  return (await actionsOf(snippet)).map(({ title }) => title);
}

describe('quick fixes', () => {
  it("apply a diagnostic's own fix", async () => {
    assert.equal(await check(`${HL}/* 🙂 */ l $0= 1;\r\n`, "Change to ':='"), `${HL}/* 🙂 */ l := 1;\r\n`);
    assert.equal(await check(`width 4;\n${HL}l := $0300;`, 'Raise the width to 9'), `width 9;\n${HL}l := 300;`);
    assert.equal(await check(`${HL}l := $0300;`, "Add 'width 9;'"), `width 9;\n${HL}l := 300;`);
  });

  it('are offered only at their diagnostic, and only when quick fixes are wanted', async () => {
    assert.deepEqual(await titlesAt(`$0${HL}l = 1;`), []);
    assert.deepEqual(await titlesAt(`$0${HL}l := h;`), []);
    assert.deepEqual(await actionsOf(await open(`${HL}l $0= 1;`), { only: ['refactor'] }), []);
  });

  it('give no edits to a client that takes only commands', async () => {
    assert.deepEqual(await titlesAt(`${HL}l $0= 1;`, { isPlain: true }), []);
  });
});

describe("raising the sink's level", () => {
  it('changes that global alone', async () => {
    const raised = async (globals: string) =>
      (await check(`int h;\n${globals}\n$0l := h;`, "Raise 'l' to high")).slice('int h;\n'.length, -'\nl := h;'.length);
    assert.equal(await raised('low int l := 0;'), 'high int l := 0;');
    assert.equal(await raised('low int l,m;'), 'high int l; low int m;');
    assert.equal(await raised('low int k[2] := [1, 2], l, m;'), 'low int k[2] := [1, 2]; high int l; low int m;');
    assert.equal(await raised('low int k /* , */, // k\r\n  l;'), 'low int k /* , */; // k\r\n  high int l;');
  });

  it('goes no higher than it must', async () => {
    await check('lattice a < b < c; b int h; a int l; $0l := h;', "Raise 'l' to b");
    await check('lattice p < a < t, p < b < t; a int h; b int l; $0l := h;', "Raise 'l' to t");
    await check('lattice p < a < t, p < b < t; a int x; b int y; p int l; $0l := x + y;', "Raise 'l' to t");
  });

  it('is not offered for a leak with no sink', async () => {
    const titles = await titlesAt(`property ct; ${HL}if $0h then skip;`);
    assert.ok(titles.length > 0 && !titles.some((title) => title.startsWith('Raise')));
  });
});

describe('declassifying', () => {
  const releases = (marked: string, expressions: string, state?: string) =>
    check(marked, `Declassify ${expressions}`, state);

  it('adds an item after the globals', async () => {
    assert.equal(
      await releases(
        'high int pin;\r\nlow int guess;\r\nlow bool ok; // 🙂\r\n$0ok := pin == guess;',
        "'pin == guess'",
      ),
      'high int pin;\r\nlow int guess;\r\nlow bool ok; // 🙂\r\ndeclassify pin == guess;\r\nok := pin == guess;',
    );
    assert.equal(await releases('int h; low int l; $0l := h;', "'h'"), 'int h; low int l; declassify h; l := h;');
  });

  it('prefers what tells least', async () => {
    await releases(`${HL}$0l := (h & 0x3) + l;`, "'h & 0x3'");
    await releases(`${HL}const MASK := 3;\n$0l := h & MASK;`, "'h & MASK'");
    await releases(`${HL}$0l := ~(h - 1) + l;`, "'h'");
    await releases(`${HL}if h & 4 then $0l := 1;`, "'(h & 4) != 0'");
    await releases(`${HL}$0l := h > 9 ? h & 1 : 0;`, "'h > 9 ? h & 1 : 0'");
    await releases(`${HL}high int k;\n$0l := (h + k) / 2;`, "'(h + k) / 2'");
  });

  it('sees through parameters, locals and computed indices', async () => {
    await releases(`${HL}proc same(a, b) -> bool { return a == b; }\nif same(h, 7) then $0l := 1;`, "'h == 7'");
    await releases(`${HL}letvar mask := 1 in letvar x := h >> 2 in $0l := x & mask;`, "'h >> 2 & 1'");
    const compare = 'u8 a[2]; low u8 b[2]; low int l := 0;\nfor i in 0..2 do if a[i] == b[i] then $0l := l + 1;';
    await releases(compare, "'a[0] == b[0]' and 'a[1] == b[1]'");
    const search = 'u8 a[3]; low int l;\nletvar i := 0 in { while i < 3 && a[i] == 0 do i := i + 1; $0l := i; }';
    await releases(search, "'a[0] == 0' and 2 more");
  });

  it('passes over a candidate that the checker refutes', async () => {
    await releases(`${HL}high int k;\nh := k; $0l := h & 1;`, "'k'");
    await releases(`${HL}high int k;\nletvar x := 0 in { if k then x := h; $0l := x; }`, "'h' and 'k'");
  });

  it('releases to the one observer, and covers termination and timing', async () => {
    await releases('lattice p < a < t, p < b < t; t int h; a int l;\n$0l := h & 1;', "'h & 1' to a");
    await releases(`property ts; ${HL}$0while h == 3 do skip;`, "'h == 3'");
    await releases(`property ct; ${HL}if $0h < l then skip;`, "'h < l'");
  });

  it('mends one leak of several, and leaves the rules of the document alone', async () => {
    await releases(`${HL}low int m;\n$0l := h & 1; m := h;`, "'h & 1'", 'leaks');
    const snippet = await open(`${HL}$0l := h & 1;`);
    await snippet.settled();
    const before = snippet.client.received.length;
    await actionFor(snippet, "Declassify 'h & 1'");
    assert.deepEqual(snippet.client.received.slice(before), []);
    snippet.replace(`${snippet.text} // a comment`);
    assert.deepEqual((await snippet.settled()).rederived, []);
  });

  it('is not offered where no candidate removes the leak', async () => {
    // Each element would need an item of its own.
    const titles = await titlesAt('bool a[40]; low bool l := false;\nfor i in 0..40 do $0l := l ^ a[i];');
    assert.deepEqual(titles, ['Show leak witness', "Raise 'l' to high"]);
  });
});
