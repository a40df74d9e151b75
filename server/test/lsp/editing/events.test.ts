import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { CodeAction, CompletionItem, Hover, MarkupContent, SignatureHelp } from 'vscode-languageserver';
import type { WitnessView } from '../../../src/lsp/protocol';
import { open, UNCHECKED } from './support';

const HL = 'high u8 h; low u8 l;\n';

async function hoverAt(marked: string, isPlain = true) {
  const snippet = await open(marked, { isPlain });
  await snippet.settled();
  return ((await snippet.ask<Hover>('hover')).contents as MarkupContent).value;
}

async function labelsAt(marked: string) {
  return (await (await open(marked, UNCHECKED)).ask<CompletionItem[]>('completion')).map(({ label }) => label);
}

describe('events in the editor', () => {
  it('completes their names as statements, and a level as the second argument', async () => {
    assert.ok((await labelsAt(`${HL}if l then $0`)).includes('reveal'));
    assert.ok(!(await labelsAt(`${HL}l := $0`)).includes('reveal'));
    assert.deepEqual(await labelsAt(`${HL}output(u8(h), $0`), ['low', 'high']);
    assert.ok((await labelsAt(`${HL}proc output(a, b) {} output(h, $0`)).includes('l'));
  });

  it('gives their signature', async () => {
    const help = await (await open(`${HL}reveal(h, $0`, UNCHECKED)).ask<SignatureHelp>('signatureHelp');
    assert.deepEqual([help.signatures[0].label, help.activeParameter], ['reveal(value[, level])', 1]);
  });

  it('renames a level in a call, and lets no name hide one that is used', async () => {
    const level = await open('lattice $0a < b; int a; proc f() { output(a, a); } f();', UNCHECKED);
    assert.equal(
      level.applied(await level.ask('rename', { newName: 'c' })),
      'lattice c < b; int a; proc f() { output(a, c); } f();',
    );
    const variable = await open('int $0x; output(x);', UNCHECKED);
    await assert.rejects(variable.ask('rename', { newName: 'output' }), /would hide the built-in 'output'/);
    assert.match(variable.applied(await variable.ask('rename', { newName: 'reveal' })), /output\(reveal\)/);
  });

  it('says in a hover what a reveal leaves out of a proof', async () => {
    const text = await hoverAt(`${HL}reveal(h); $0l := h;`);
    assert.match(text, /may carry level high, unless a reveal has made it public/);
    assert.match(text, /tells low nothing secret beyond what is revealed/);
  });

  it('follows a value into an output, and clears no secret that gets there', async () => {
    const text = await hoverAt(`${HL}{ u8 x := h; output($0x); }`);
    assert.match(text, /may depend on high 'h'.*On the path of the leak/s);
    assert.doesNotMatch(await hoverAt(`${HL}output($0h);`), /secure/i);
    assert.match(await hoverAt(`${HL}proc $0f() { output(1); } f();`), /only effects are its events/);
  });

  it('shows both sequences in a hover and in the witness', async () => {
    const marked = 'high bool h;\noutput(7);\nif h then $0output(1);';
    const table = [
      'events   run 1          run 2',
      'line 2   output 7       output 7',
      'line 3   the run ends   output 1   <- first difference',
    ].join('\n');
    assert.ok((await hoverAt(marked, false)).includes(`\`\`\`text\n${table}\n\`\`\``));
    const snippet = await open(marked);
    await snippet.settled();
    const reference = { uri: snippet.uri, version: 1, index: 0 };
    const witness = await snippet.client.connection.sendRequest<WitnessView>('twinrun/witness', reference);
    assert.ok(witness.text.includes(table), witness.text);
    assert.deepEqual(witness.outcomes, ['finishes with no further event', 'shows output 1']);
  });

  it('offers to reveal a condition', async () => {
    const snippet = await open(`property ct; ${HL}$0if h > 3 then l := 1;`);
    await snippet.settled();
    const params = { range: { start: snippet.cursor, end: snippet.cursor }, context: { diagnostics: [] } };
    let action: CodeAction | undefined;
    for (let tries = 0; !action && tries < 100; tries++, await delay(50))
      action = (await snippet.ask<CodeAction[]>('codeAction', params)).find(
        ({ title }) => title === 'Reveal this condition',
      );
    assert.equal(snippet.applied(action.edit), `property ct; ${HL}reveal(h > 3);\nif h > 3 then l := 1;`);
  });
});
