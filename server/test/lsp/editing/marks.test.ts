import assert from 'node:assert/strict';
import type { InlayHint, Range, SemanticTokens, SemanticTokensOptions } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { STATUS_NOTIFICATION } from '../../../src/lsp/protocol';
import { open, type Snippet, UNCHECKED } from './support';

const HL = 'high int h; low int l;\n';

function hintsOf(snippet: Snippet, range = snippet.whole) {
  return snippet.ask<InlayHint[]>('inlayHint', { range });
}

async function tokensOf(snippet: Snippet) {
  const { legend } = snippet.client.initializeResult.capabilities.semanticTokensProvider as SemanticTokensOptions;
  const { data } = await snippet.ask<SemanticTokens>('semanticTokens/full');
  const tokens: { range: Range; type: string; modifiers: string[] }[] = [];
  for (let at = 0, line = 0, character = 0; at < data.length; at += 5) {
    const [down, right, length, type, bits] = data.slice(at, at + 5);
    line += down;
    character = down > 0 ? right : character + right;
    const range = { start: { line, character }, end: { line, character: character + length } };
    const modifiers = legend.tokenModifiers.filter((_, bit) => bits & (1 << bit));
    tokens.push({ range, type: legend.tokenTypes[type], modifiers });
  }
  return tokens;
}

describe('inlay hints', () => {
  /** Each hint stands in the text as `‹label›`. */
  async function check(marked: string) {
    const snippet = await open(marked.replace(/‹.*?›/g, ''), UNCHECKED);
    const edits = (await hintsOf(snippet)).map(({ position, label }) => ({
      range: { start: position, end: position },
      newText: `‹${label}›`,
    }));
    assert.equal(TextDocument.applyEdits(snippet.document, edits), marked);
  }

  it('marks writes that may carry a secret', async () => {
    await check(`${HL}proc main() { int ‹high?›x := h, y := 1; ‹high?›l := x; x := y; h := h + 1; }`);
    await check(`${HL}proc f(‹high?›a, b) { if a then ‹high?›b := 1; }\r\n/* 🙂 */ proc main() { f(h, l); }`);
    await check('lattice a < c < t, a < d < t, b < c, b < d; a int x; b int y; letvar ‹a+b?›z := x + y in skip;');
  });

  it('keeps to the range asked for', async () => {
    const snippet = await open(`${HL}l := h;\nl := h;`, UNCHECKED);
    const hints = await hintsOf(snippet, { ...snippet.whole, start: { line: 2, character: 0 } });
    assert.deepEqual(
      hints.map(({ position, tooltip }) => [position.line, tooltip]),
      [[2, "Here it may depend on high 'h', so it may carry level high."]],
    );
  });
});

describe('semantic tokens', () => {
  async function check(modifierOrType: string, marked: string) {
    const snippet = await open(marked, UNCHECKED);
    const tokens = (await tokensOf(snippet)).filter(({ type, modifiers }) =>
      [type, ...modifiers].includes(modifierOrType),
    );
    assert.equal(snippet.marking(tokens.map(({ range }) => range)), marked);
  }

  it('marks each use that may carry a secret', async () => {
    await check('secret', 'high int «h»; low int l;\r\nletvar «𝑥» := «h» in { /* 🙂 */ «l» := «𝑥»; 𝑥 := 0; h := 𝑥; }');
  });

  it('tells kinds of name apart, also in broken text', async () => {
    await check('parameter', 'int a; proc f(«a») { «a» := ; } proc main() { f(a) }');
    await check('function', 'proc «f»() {} proc «main»() { «f»(); }');
    await check('readonly', 'const «N» := 2; int x; for «i» in 0..«N» do x := «i»;');
  });
});

describe('settings for marks', () => {
  it('turn each kind off, ask the client to redraw, and keep the verdict', async () => {
    const snippet = await open(`${HL}l := h;`);
    await snippet.settled();
    const { client } = snippet;
    const before = client.received.length;
    const counts = async () => [(await hintsOf(snippet)).length, (await tokensOf(snippet)).length];
    assert.deepEqual(await counts(), [1, 4]);
    client.configure({ inlayHints: false });
    assert.deepEqual(await counts(), [0, 4]);
    client.configure({ semanticTokens: false });
    assert.deepEqual(await counts(), [1, 0]);
    assert.equal(client.all('workspace/inlayHint/refresh', before).length, 2);
    assert.equal(client.all('workspace/semanticTokens/refresh', before).length, 2);
    assert.deepEqual(client.all(STATUS_NOTIFICATION, before), []);
  });
});
