import assert from 'node:assert/strict';
import { join } from 'node:path';
import { type PublishDiagnosticsParams, Range } from 'vscode-languageserver';
import { CANCEL_NOTIFICATION } from '../../src/lsp/protocol';
import { MAX_THREADS } from '../../src/lsp/worker/pool';
import { TestClient } from '../support/lsp-client';
import { folderWith, LEAKY, SECURE } from '../support/product';

/** Makes a worker misbehave when a text tells it to. A LATE one waits to be cancelled, and then answers in full. */
const SABOTAGE = `
  const { parentPort } = require('node:worker_threads');
  const on = parentPort?.on.bind(parentPort);
  if (on) parentPort.on = (event, listener) => on(event, (message) => {
    const says = (word) => message.input?.text.includes(word);
    if (says('CRASH')) throw new Error('boom');
    if (says('EXIT')) process.exit(7);
    if (says('HANG') || says('LATE')) parentPort.postMessage({ kind: 'rules', rederived: ['main'] });
    if (says('HANG')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    while (says('LATE') && Atomics.wait(message.cancelFlag, 0, 0, 5) !== 'not-equal');
    listener(says('LATE') ? { ...message, cancelFlag: new Int32Array(1) } : message);
  });`;

describe('language server: a faulty worker', () => {
  let client: TestClient;
  before(async () => {
    client = await TestClient.start({ preload: join(folderWith({ 'sabotage.js': SABOTAGE }), 'sabotage.js') });
  });
  after(TestClient.stopAll);

  it("drops an old version's result that arrives after a newer one's", async () => {
    const uri = 'file:///late.sif';
    client.open(uri, `${SECURE}// LATE`);
    await client.derived(uri);
    // A syntax error stands at once, while the worker is still making up its "secure".
    client.edit(uri, 'l := ;');
    await client.status(uri, 'errors');
    client.edit(uri, LEAKY);
    const { state, rederived } = await client.settled(uri);
    assert.deepEqual([state, rederived], ['leaks', ['main']]);
    const verdicts = client.statuses(uri).filter((status) => status.state !== 'checking');
    assert.deepEqual(
      verdicts.map(({ version, state }) => `${version} ${state}`),
      ['2 errors', '3 leaks'],
    );
    const versions = client
      .all<PublishDiagnosticsParams>('textDocument/publishDiagnostics')
      .map((sent) => sent.version);
    assert.deepEqual(versions, versions.toSorted());
  });

  for (const [fault, report] of [
    ['CRASH', /worker crashed.*boom/],
    ['EXIT', /worker crashed.*exit code 7/],
  ] as const) {
    it(`reports a worker's ${fault}, and brings the file back to life`, async () => {
      const uri = `file:///${fault}.sif`;
      client.open(uri, `${SECURE}// ${fault}`);
      const { state, codes, diagnostics } = await client.settled(uri);
      assert.deepEqual([state, codes, diagnostics[0].range], ['errors', ['internal-error'], Range.create(0, 0, 0, 11)]);
      assert.match(client.all<{ message: string }>('window/logMessage').at(-1).message, report);
      client.save(uri);
      await client.status(uri, 'checking');
      client.edit(uri, LEAKY);
      assert.equal((await client.settled(uri)).state, 'leaks');
    });
  }

  it('terminates workers that ignore a cancel, even when all of them do', async () => {
    const uris = Array.from({ length: MAX_THREADS }, (_, index) => `file:///${index}.sif`);
    for (const uri of uris) {
      client.open(uri, `${SECURE}// HANG`);
      await client.derived(uri);
    }
    client.notify(CANCEL_NOTIFICATION, {});
    for (const uri of uris) assert.equal((await client.settled(uri)).state, 'cancelled');
    client.edit(uris[0], LEAKY);
    assert.equal((await client.settled(uris[0])).state, 'leaks');
  });
});
