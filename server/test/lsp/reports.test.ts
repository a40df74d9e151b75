import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { CancellationTokenSource, type Command, Range } from 'vscode-languageserver/node';
import {
  LEAKS_REQUEST,
  type ListedLeak,
  MEASURE_REQUEST,
  type Measurement,
  OPEN_WITNESS_COMMAND,
  RULES_REQUEST,
  type WitnessView,
  WITNESS_REQUEST,
} from '../../src/lsp/protocol';
import { SHELL } from '../../src/support/shell';
import { TestClient } from '../support/lsp-client';
import { folderWith, INTRACTABLE, LEAKY, twinrun } from '../support/product';

const URI = 'untitled:1';

async function clientWith(text: string, options = {}, uri = URI) {
  const client = await TestClient.start(options);
  client.open(uri, text);
  await client.status(uri);
  return client;
}

describe('the witness over LSP', () => {
  afterEach(TestClient.stopAll);

  async function runAction(client: TestClient) {
    const params = { textDocument: { uri: URI }, range: Range.create(2, 0, 2, 0), context: { diagnostics: [] } };
    const [{ title, ...command }] = await client.connection.sendRequest<Command[]>('textDocument/codeAction', params);
    assert.equal(title, 'Show leak witness');
    return client.connection.sendRequest<string>('workspace/executeCommand', command);
  }

  it('opens as a text document, which goes when the server does', async () => {
    const client = await clientWith(LEAKY, { capabilities: { window: { showDocument: { support: true } } } });
    let path = '';
    client.connection.onRequest('window/showDocument', ({ uri }) => {
      path = fileURLToPath(uri);
      return { success: true };
    });
    const text = await runAction(client);
    assert.equal(readFileSync(path, 'utf8'), text);
    assert.match(text, /^ +3 +l := h; +l = 0 +l = 1 +<- runs part, LEAK/m);
    await client.connection.sendRequest('shutdown');
    client.notify('exit', {});
    await client.exitCode;
    assert.equal(existsSync(path), false);
  });

  it('is named in a message where the client cannot be asked to open it, with control characters made visible', async () => {
    const client = await clientWith(LEAKY.replace(':= h', ':= /* \u001b[2J */ h'));
    await runAction(client);
    const { message } = await client.waitFor<{ message: string }>('window/showMessage');
    assert.match(readFileSync(message.replace('The witness is in ', ''), 'utf8'), /\/\* <U\+001B>\[2J \*\//);
    client.notify('exit', {});
    await client.exitCode;
  });

  it('has commands that name the file and the width, and trace a timing leak', async () => {
    const uri = pathToFileURL(join(folderWith(), 'a #1.sif')).href;
    const client = await clientWith(`${LEAKY}if h then skip;`, { settings: { width: 4, property: 'ct' } }, uri);
    const [{ reference }] = await client.connection.sendRequest<ListedLeak[]>(LEAKS_REQUEST, { uri });
    const { commands } = await client.connection.sendRequest<WitnessView>(WITNESS_REQUEST, reference);
    assert.deepEqual(commands.split('\n').slice(2, 4), [
      '# run 2 gets true at line 4',
      `twinrun run ${SHELL.path(fileURLToPath(uri))} --width 4 h=1 --trace`,
    ]);
  });

  it('is refused for an old version, and for a leak that is not there', async () => {
    const client = await clientWith(LEAKY);
    client.edit(URI, `\n${LEAKY}`);
    await client.status(URI);
    const open = (...given: unknown[]) =>
      client.connection.sendRequest('workspace/executeCommand', { command: OPEN_WITNESS_COMMAND, arguments: given });
    await assert.rejects(open({ uri: URI, version: 1, index: 0 }), /The text has changed/);
    await assert.rejects(open({ uri: URI, version: 2, index: 1 }), /no longer known/);
    await assert.rejects(open({ uri: 'untitled:2', version: 2, index: 0 }), /not open/);
    await assert.rejects(open(), /No leak is named/);
  });
});

describe('costs and rules over LSP', () => {
  afterEach(TestClient.stopAll);

  it('are those of the command line', async () => {
    const client = await clientWith(LEAKY);
    const ask = <Answer>(method: string, params: object) =>
      client.connection.sendRequest<Answer>(method, { uri: URI, ...params });
    const { verdict, stats } = await ask<Measurement>(MEASURE_REQUEST, { version: 1, mode: 'ordinary' });
    const { stdout } = twinrun(['check', '-', '--mode', 'ordinary', '--format', 'json'], { input: LEAKY });
    const [expected] = JSON.parse(stdout).results;
    assert.deepEqual([verdict, { ...stats, milliseconds: 0 }], ['insecure', { ...expected.stats, milliseconds: 0 }]);
    assert.equal(await ask(RULES_REQUEST, {}), twinrun(['rules', '-'], { input: LEAKY }).stdout);
    assert.match(await ask(RULES_REQUEST, { composition: 'compact' }), /^compact self-composition/);
    await assert.rejects(ask(RULES_REQUEST, { composition: 'other' }), /no composition/);
    client.edit(URI, 'l := ;');
    await assert.rejects(ask(RULES_REQUEST, {}), /no program/);
  });

  it('can be cancelled, and publish nothing', async () => {
    const client = await clientWith(INTRACTABLE, { settings: { check: 'manual' } });
    const before = client.received.length;
    const source = new CancellationTokenSource();
    const params = { uri: URI, version: 1, mode: 'compact' };
    const measuring = client.connection.sendRequest(MEASURE_REQUEST, params, source.token);
    await client.connection.sendRequest(LEAKS_REQUEST, { uri: URI });
    source.cancel();
    await assert.rejects(measuring, /cancelled/);
    assert.deepEqual(client.received.slice(before), []);
  });
});
