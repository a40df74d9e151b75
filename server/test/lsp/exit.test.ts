import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { TestClient } from '../support/lsp-client';
import { INTRACTABLE } from '../support/product';

const uri = 'file:///slow.sif';

describe('language server: it does not outlive its client', () => {
  let orphan: TestClient;
  // The server looks for its client only every few seconds, so this one starts first and is looked at last.
  before(async () => (orphan = await TestClient.start({ processId: spawn(process.execPath, ['-e', '0']).pid })));
  after(TestClient.stopAll);

  async function busyClient() {
    const client = await TestClient.start({ settings: { mode: 'compact' } });
    client.open(uri, INTRACTABLE);
    await client.derived(uri);
    return client;
  }

  it('exits with 0 after shutdown and exit, in the middle of a check', async () => {
    const client = await busyClient();
    await client.connection.sendRequest('shutdown');
    await client.connection.sendNotification('exit');
    assert.equal(await client.exitCode, 0);
  });

  it('exits in the middle of a check when its input closes', async () => {
    const client = await busyClient();
    client.server.stdin.end();
    assert.equal(await client.exitCode, 1);
  });

  it("exits when the client's process is gone, though the pipe stays open", async () => {
    assert.equal(await orphan.exitCode, 1);
  });
});
