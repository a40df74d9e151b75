import assert from 'node:assert/strict';
import { BddManager, FALSE, NodeLimitError, nodesForMemory, not, TRUE } from '../../src/engines/bdd/manager';
import { equalWords, range } from './tables';

class Cancelled extends Error {}

describe('the node budget', () => {
  it('stops an operation, which succeeds once the budget is raised', () => {
    const bdds = new BddManager({ variables: 24, maxNodes: 3000 });
    const small = equalWords(bdds, 4);
    bdds.addRoots(() => [small]);
    assert.throws(() => equalWords(bdds, 12), NodeLimitError);
    assert.equal(bdds.peakNodes, 3000);
    bdds.safePoint();
    assert.equal(bdds.nodeCount, bdds.size(small));
    assert.equal(equalWords(bdds, 4), small);
    bdds.maxNodes = 100_000;
    assert.equal(bdds.countAssignments(equalWords(bdds, 12), range(24)), 4096n);
  });

  it('can be lowered below the nodes in use', () => {
    const bdds = new BddManager({ variables: 20, maxNodes: 100_000 });
    const f = equalWords(bdds, 8);
    bdds.maxNodes = 10;
    assert.equal(equalWords(bdds, 8), f);
    assert.throws(() => bdds.variable(19), NodeLimitError);
  });

  it('is not used up by garbage between safe points', () => {
    const bdds = new BddManager({ variables: 400, maxNodes: 10_000 });
    const kept = equalWords(bdds, 10);
    bdds.addRoots(() => [kept]);
    bdds.maxNodes = 6000;
    bdds.safePoint();
    for (const first of range(40)) {
      assert.equal(bdds.size(equalWords(bdds, 8, first, first + 8)), 764);
      bdds.safePoint();
    }
  });

  it('grows with memory', () => {
    assert.equal(nodesForMemory(0), 0);
    assert.ok(nodesForMemory(512) > 5_000_000 && nodesForMemory(512) < (512 * 2 ** 20) / 32);
    assert.equal(nodesForMemory(Infinity), nodesForMemory(1e6));
  });
});

describe('cancelling', () => {
  const WIDTH = 11;
  const variables = range(2 * WIDTH);

  /** Cancels `act` at later and later polls, each time in a new manager, and returns how often that was possible. */
  function cancelThroughout(act: (bdds: BddManager, f: number) => unknown): number {
    for (let cancels = 0, polls = 1; ; cancels++, polls += polls < 8 ? 1 : polls) {
      let left = Infinity;
      const poll = () => {
        if (--left === 0) throw new Cancelled();
      };
      const bdds = new BddManager({ variables: 2 * WIDTH + 1, maxNodes: 200_000, poll });
      const f = equalWords(bdds, WIDTH);
      bdds.addRoots(() => [f]);
      left = polls;
      try {
        act(bdds, f);
        return cancels;
      } catch (error) {
        if (!(error instanceof Cancelled)) throw error;
      }
      assert.equal(equalWords(bdds, WIDTH), f);
      bdds.collect();
      assert.equal(bdds.nodeCount, bdds.size(f));
      assert.equal(bdds.exists(f, bdds.variableSet(range(WIDTH))), TRUE);
    }
  }

  const actions = {
    'an operation that grows the tables': (bdds, f) => bdds.xor(f, equalWords(bdds, WIDTH, 0, WIDTH + 1)),
    'a quantification': (bdds, f) => bdds.andExists(f, bdds.variable(2 * WIDTH), bdds.variableSet([2 * WIDTH - 2])),
    'a renaming': (bdds, f) => bdds.rename(f, bdds.renaming(variables.map((v) => [v, v + 1]))),
    'a count': (bdds, f) => bdds.countAssignments(f, variables),
    'a collection': (bdds) => bdds.collect(),
    'a sift': (bdds) => bdds.reorder(),
  };
  for (const [name, act] of Object.entries(actions)) {
    it(`leaves the manager usable after ${name}`, () => assert.ok(cancelThroughout(act) >= 3));
  }
});

describe('the manager', () => {
  it('refuses a handle that was not rooted, when collecting always', () => {
    const bdds = new BddManager({ variables: 40, maxNodes: 1000, collectAlways: true });
    const lost = equalWords(bdds, 2);
    const remove = bdds.addRoots(() => [lost]);
    bdds.safePoint();
    assert.equal(bdds.size(lost), 8);
    remove();
    bdds.safePoint();
    for (const variable of range(40)) bdds.variable(variable);
    assert.throws(() => bdds.and(lost, TRUE), /not a live BDD/);
    bdds.addRoots(() => [lost]);
    assert.throws(() => bdds.safePoint(), /not a live BDD/);
  });

  it('refuses bad arguments', () => {
    const bdds = new BddManager({ variables: 2, maxNodes: 100 });
    const [x, y] = [bdds.variable(0), bdds.variable(1)];
    for (const index of [-1, 2, 0.5, NaN]) assert.throws(() => bdds.variable(index), /no variable/);
    for (const f of [-1, 1e6, NaN, undefined]) assert.throws(() => bdds.ite(x, y, f), /not a live BDD/);
    for (const cube of [FALSE, bdds.or(x, y)]) assert.throws(() => bdds.cofactor(x, cube), /conjunction of literals/);
    assert.throws(() => bdds.countAssignments(y, [0]), /depends on variable 1/);
    assert.throws(() => bdds.renaming(range(2).map((to) => [0, to])), /maps variable 0 twice/);
    assert.throws(() => bdds.exists(x, new BddManager({ variables: 2, maxNodes: 9 }).variableSet([0])), /another/);
  });

  it('makes a cube of repeated literals, and false of contradicting ones', () => {
    const bdds = new BddManager({ variables: 1, maxNodes: 100 });
    assert.equal(bdds.cube([false, false].map((value) => [0, value])), not(bdds.variable(0)));
    assert.equal(bdds.cube([false, true, false].map((value) => [0, value])), FALSE);
  });

  it('builds no nodes to test an intersection', () => {
    const bdds = new BddManager({ variables: 17, maxNodes: 100_000 });
    const [f, g] = [equalWords(bdds, 8), equalWords(bdds, 8, 0, 9)];
    bdds.maxNodes = bdds.nodeCount;
    assert.equal(bdds.intersects(f, not(g)), true);
  });

  it('stays polynomial when every node of one operand meets every node of the other', () => {
    const bdds = new BddManager({ variables: 120, maxNodes: 1_000_000 });
    // Each counts its own variables modulo 20, so a conjunction has at most 400 nodes on a level.
    const [f, g] = [0, 1].map((first) => {
      let residues = range(20).map((residue) => (residue === 0 ? TRUE : FALSE));
      for (let variable = 118 + first; variable >= 0; variable -= 2) {
        residues = residues.map((rest, r, all) => bdds.ite(bdds.variable(variable), all[(r + 1) % 20], rest));
      }
      return residues[0];
    });
    const before = bdds.work;
    const size = bdds.size(bdds.and(f, g));
    assert.ok(size > 10_000 && bdds.work - before >= size && bdds.work - before < 10 * size);
  });
});
