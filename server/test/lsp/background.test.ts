import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { cpSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiagnosticSeverity, Range } from 'vscode-languageserver';
import { CANCEL_NOTIFICATION } from '../../src/lsp/protocol';
import { TestClient } from '../support/lsp-client';
import { DIST, folderWith, INTRACTABLE, LEAKY, SECURE } from '../support/product';

interface Progress {
  token: string;
  value: { kind: string; title?: string; cancellable?: boolean };
}

const uri = 'file:///slow%20one.sif';
const settings = { mode: 'compact' };
const capabilities = { window: { workDoneProgress: true } };

/** The real bundles, with a worker that dies or hangs when a text tells it to. */
function faultyDist() {
  const dist = folderWith();
  cpSync(DIST, dist, { recursive: true });
  renameSync(join(dist, 'worker.js'), join(dist, 'real-worker.js'));
  const wrapper = `
    const { parentPort } = require('node:worker_threads');
    const on = parentPort.on.bind(parentPort);
    parentPort.on = (event, listener) => on(event, (message) => {
      if (message.input?.text.includes('CRASH')) throw new Error('boom');
      while (message.input?.text.includes('HANG'));
      listener(message);
    });
    require('./real-worker.js');`;
  writeFileSync(join(dist, 'worker.js'), wrapper);
  return dist;
}

describe('language server: background work', () => {
  afterEach(TestClient.stopAll);

  it('shows progress for a long check, serves other files meanwhile, and lets the user cancel', async () => {
    const client = await TestClient.start({ settings, capabilities });
    const other = 'file:///other.sif';
    client.open(other, SECURE);
    await client.settled(other);
    client.open(uri, INTRACTABLE);
    const { token, value } = await client.waitFor<Progress>('$/progress');
    assert.deepEqual([value.kind, value.title, value.cancellable], ['begin', 'Checking slow one.sif', true]);

    client.edit(other, LEAKY);
    assert.equal((await client.settled(other)).state, 'leaks');

    client.notify('window/workDoneProgress/cancel', { token });
    const { state, codes } = await client.settled(uri);
    assert.deepEqual([state, codes], ['cancelled', ['cancelled']]);
    await client.waitFor<Progress>(
      '$/progress',
      (progress) => progress.token === token && progress.value.kind === 'end',
    );
  });

  it('stops a check on an edit, and keeps the worker warm', async () => {
    const client = await TestClient.start({ settings, capabilities });
    const program = (value: string) =>
      `high u64 a, b, c;\nlow u64 l;\nproc f() { l := ${value}; }\nproc main() { f(); }`;
    client.open(uri, program('0'));
    await client.settled(uri);
    client.edit(uri, program('(a * b) * c - a * (b * c)'));
    await client.waitFor('$/progress');
    client.edit(uri, program('1'));
    const { state, rederived } = await client.settled(uri);
    assert.deepEqual([state, rederived], ['secure', ['f']]);
  });

  it('gives a visible warning at the time limit', async () => {
    const client = await TestClient.start({ settings: { ...settings, timeout: 0.05 } });
    client.open(uri, INTRACTABLE);
    const { state, diagnostics } = await client.settled(uri);
    const warning = diagnostics.find(({ code }) => code === 'time-limit');
    assert.deepEqual([state, warning?.severity], ['unknown', DiagnosticSeverity.Warning]);
    assert.notDeepEqual(warning?.range.start, warning?.range.end);
  });

  it('reports a crashed worker, and replaces it', async () => {
    const client = await TestClient.start({ dist: faultyDist() });
    client.open(uri, `${SECURE}// CRASH`);
    const { state, codes, diagnostics } = await client.settled(uri);
    assert.deepEqual([state, codes, diagnostics[0].range], ['errors', ['internal-error'], Range.create(0, 0, 0, 11)]);
    assert.match(client.all<{ message: string }>('window/logMessage')[0].message, /worker crashed.*boom/);
    client.edit(uri, LEAKY);
    assert.equal((await client.settled(uri)).state, 'leaks');
  });

  it('terminates workers that ignore a cancel, even when all of them do', async () => {
    const client = await TestClient.start({ dist: faultyDist(), capabilities });
    const uris = [1, 2, 3, 4, 5].map((index) => `file:///${index}.sif`);
    for (const each of uris) client.open(each, `${SECURE}// HANG`);
    await client.waitFor('$/progress');
    client.notify(CANCEL_NOTIFICATION, {});
    for (const each of uris) assert.equal((await client.settled(each)).state, 'cancelled');
    client.edit(uris[0], LEAKY);
    assert.equal((await client.settled(uris[0])).state, 'leaks');
  });

  it('exits with 0 after shutdown and exit', async () => {
    const client = await TestClient.start();
    await client.connection.sendRequest('shutdown');
    await client.connection.sendNotification('exit');
    assert.equal(await client.exitCode, 0);
  });

  it('exits in the middle of a check when its input closes', async () => {
    const client = await TestClient.start({ settings, capabilities });
    client.open(uri, INTRACTABLE);
    await client.waitFor('$/progress');
    client.server.stdin.end();
    assert.equal(await client.exitCode, 1);
  });

  it("exits when the client's process is gone, though the pipe stays open", async () => {
    const editor = spawn(process.execPath, ['-e', '0']);
    const client = await TestClient.start({ processId: editor.pid });
    assert.equal(await client.exitCode, 1);
  });
});
