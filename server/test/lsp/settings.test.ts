import assert from 'node:assert/strict';
import { DEFAULT_OPTIONS } from '../../src/driver/options';
import { VERIFY_NOTIFICATION } from '../../src/lsp/protocol';
import { checkOptionsOf, parseSettings } from '../../src/lsp/settings';
import { TestClient } from '../support/lsp-client';
import { LEAKY, SECURE } from '../support/product';

const uri = 'file:///settings.sif';

describe('language server: settings', () => {
  afterEach(TestClient.stopAll);

  it('has the defaults of the command line', () => {
    assert.deepEqual(checkOptionsOf(parseSettings({}).settings), {
      ...DEFAULT_OPTIONS,
      width: undefined,
      property: undefined,
    });
  });

  it('puts the default in place of each invalid value, and says so', () => {
    const given = { mode: 'fast', width: 2.5, timeout: '5', memory: 0, check: 'onSave', property: null };
    const { settings, complaints } = parseSettings(given);
    assert.deepEqual(settings, { ...parseSettings({}).settings, check: 'onSave' });
    assert.equal(complaints.length, 4);
    assert.ok(complaints.includes('The setting twinrun.width must be a whole number from 1 to 64, so 2.5 is ignored.'));
  });

  it('applies pushed and pulled settings without a restart', async () => {
    const client = await TestClient.start({ capabilities: { workspace: { configuration: true } } });
    client.open(uri, 'high int h;\nlow int l;\nl := h >> 4;\n');
    assert.equal((await client.settled(uri)).state, 'leaks');

    client.configure({ width: 4, mode: 'contracted' });
    const narrow = await client.settled(uri);
    assert.deepEqual([narrow.state, narrow.width, narrow.mode], ['secure', 4, 'contracted']);

    client.configuration = { width: 5, mode: 'quick' };
    client.notify('workspace/didChangeConfiguration', { settings: null });
    const wide = await client.settled(uri);
    assert.deepEqual([wide.state, wide.width, wide.mode], ['leaks', 5, 'auto']);
    assert.match(client.all<{ message: string }>('window/showMessage')[0].message, /twinrun\.mode must be one of/);
  });

  it('keeps a pick to its document, until that is closed or the setting changes', async () => {
    const client = await TestClient.start();
    const [other, text] = ['file:///other.sif', 'high int h;\nlow int l;\nwhile h > 0 do skip;\n'];
    const standing = async (of: string) => {
      const { state, mode, property } = await client.settled(of);
      return `${state} ${mode} ${property}`;
    };
    client.open(uri, text);
    client.notify(VERIFY_NOTIFICATION, { uri, pick: { mode: 'compact' } });
    client.notify(VERIFY_NOTIFICATION, { uri, pick: { property: 'ts' } });
    client.notify(VERIFY_NOTIFICATION, { uri, pick: { property: 'fast' } });
    client.edit(uri, `${text}\n`);
    assert.equal(await standing(uri), 'leaks compact ts');
    assert.deepEqual((await client.status(uri)).picked, { mode: 'compact', property: 'ts' });
    client.open(other, text);
    assert.equal(await standing(other), 'secure auto ti');

    client.configure({ mode: 'ordinary' });
    assert.equal(await standing(uri), 'leaks ordinary ts');
    client.close(uri);
    client.open(uri, text);
    assert.equal(await standing(uri), 'secure ordinary ti');
  });

  it('checks on save or by hand when told to, and is stale in between', async () => {
    const client = await TestClient.start({ settings: { check: 'onSave' } });
    client.open(uri, LEAKY);
    assert.equal((await client.settled(uri)).state, 'leaks');
    client.edit(uri, SECURE);
    const edited = await client.settled(uri);
    assert.deepEqual([edited.state, edited.codes], ['stale', []]);
    client.save(uri);
    assert.equal((await client.settled(uri)).state, 'secure');

    client.configure({ check: 'manual' });
    client.edit(uri, LEAKY);
    client.save(uri);
    assert.equal((await client.settled(uri)).state, 'stale');
    assert.deepEqual(client.received.at(-1)?.params, await client.status(uri, 'stale'));
    client.notify(VERIFY_NOTIFICATION, { uri, mode: 'ordinary' });
    const verified = await client.settled(uri);
    assert.deepEqual([verified.state, verified.mode], ['leaks', 'ordinary']);
  });
});
