import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TestClient } from '../support/lsp-client';
import { folderWith, LEAKY } from '../support/product';

const FUNCTION = '// twinrun: high h; low return\nint f(int h) { return h & MASK; }\n';
const ASKS = { workspace: { configuration: true, workspaceFolders: true } };

describe('language server: workspace folders', () => {
  const root = folderWith({ 'inc/mask.h': '#define MASK 0\n', 'inner/inc/mask.h': '#define MASK 1\n' });
  const uriOf = (name: string) => pathToFileURL(join(root, name)).href;
  const [one, two] = [uriOf('one'), uriOf('two')];
  const verdicts = (client: TestClient, uri: string) =>
    client.statuses(uri).flatMap(({ state }) => (state === 'checking' ? [] : state));

  afterEach(TestClient.stopAll);

  it("checks each file under its own folder's settings, and under no others on the way", async () => {
    const general = { c: { defines: ['MASK=0'] } };
    const client = await TestClient.start({ folders: [one, two], capabilities: ASKS, settings: general });
    client.configuration = general;
    client.folderConfigurations.set(two, { c: { defines: ['MASK=1'] } });
    const [first, second] = [`${one}/a.c`, `${two}/a.c`];
    client.open(first, FUNCTION);
    await client.status(first);
    // Time enough for a check that did not wait for the answer.
    client.beforeAnswering = () => new Promise((resolve) => setTimeout(resolve, 200));
    client.open(second, FUNCTION);
    await client.status(second);
    assert.deepEqual([verdicts(client, first), verdicts(client, second)], [['secure'], ['leaks']]);

    // VS Code pushes the settings of the whole workspace, also when only a folder's have changed.
    client.folderConfigurations.set(two, { c: { defines: ['MASK=2-2'] } });
    client.configure(general);
    await client.status(second);
    assert.deepEqual([verdicts(client, first), verdicts(client, second)], [['secure'], ['leaks', 'secure']]);
  });

  it('gives a folder its own width, and its own time to check', async () => {
    const client = await TestClient.start({ folders: [one, two], capabilities: ASKS });
    client.folderConfigurations.set(one, { width: 4 }).set(two, { check: 'manual' });
    client.open(`${one}/a.sif`, LEAKY);
    client.open(`${two}/a.sif`, LEAKY);
    const [first, second] = [await client.status(`${one}/a.sif`), await client.status(`${two}/a.sif`)];
    assert.deepEqual([first.state, first.width, second.state, second.width], ['leaks', 4, 'stale', 8]);
  });

  it('starts a relative include path at the innermost folder, as folders come and go', async () => {
    const settings = { c: { includePaths: ['inc'] } };
    const client = await TestClient.start({ folders: [uriOf('')], settings });
    assert.equal(client.initializeResult.capabilities.workspace?.workspaceFolders?.changeNotifications, true);
    const uri = uriOf('inner/src/a.c');
    const change = async (added: string[], removed: string[]) => {
      const folders = (names: string[]) => names.map((name) => ({ uri: uriOf(name), name }));
      const event = { added: folders(added), removed: folders(removed) };
      client.notify('workspace/didChangeWorkspaceFolders', { event });
      return (await client.status(uri)).state;
    };
    client.open(uri, `#include <mask.h>\n${FUNCTION}`);
    assert.equal((await client.status(uri)).state, 'secure');
    assert.equal(await change(['inner'], []), 'leaks');
    assert.equal(await change([], ['inner']), 'secure');
    assert.equal(await change([], ['']), 'errors');
  });

  it('still checks when the client fails to answer', async () => {
    const client = await TestClient.start({ capabilities: ASKS, settings: { width: 4 } });
    client.beforeAnswering = () => Promise.reject(new Error('no settings here'));
    client.open(`${one}/a.sif`, LEAKY);
    const { state, width } = await client.status(`${one}/a.sif`);
    assert.deepEqual([state, width], ['leaks', 4]);
  });
});
