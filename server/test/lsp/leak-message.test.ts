import assert from 'node:assert/strict';
import { TestClient } from '../support/lsp-client';

describe("language server: a leak's message", () => {
  let client: TestClient;
  before(async () => (client = await TestClient.start()));
  after(TestClient.stopAll);

  async function messageFor(uri: string, text: string) {
    client.open(uri, text);
    return String((await client.settled(uri)).diagnostics[0].message);
  }

  it('says how much leaks', async () => {
    assert.equal(
      await messageFor('file:///bits.sif', 'high int h; low int l; l := h % 5;'),
      "high 'h' flows to low 'l'; leaks 2.32 bits for these public inputs",
    );
  });

  it('says when the runs were not replayed', async () => {
    const text = 'property ts; high u32 h; while h != 0 do h := h + 2;';
    assert.match(await messageFor('file:///long.sif', text), /finishes.*; found by .* too long to replay/);
  });
});
