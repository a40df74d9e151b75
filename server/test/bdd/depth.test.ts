import assert from 'node:assert/strict';
import { BddManager, FALSE, not, TRUE } from '../../src/engines/bdd/manager';
import { range } from './tables';

// More levels than the native stack has frames.
const DEPTH = Number(process.env.BDD_DEPTH ?? 15_000);

describe('very deep BDDs', () => {
  const evens = range(DEPTH).map((i) => 2 * i);
  const odds = evens.map((variable) => variable + 1);
  let bdds, allEven, allOdd, all, parity;

  before(() => {
    bdds = new BddManager({ variables: 2 * DEPTH, maxNodes: 100 * DEPTH });
    allEven = bdds.cube(evens.map((v) => [v, true]));
    allOdd = bdds.cube(odds.map((v) => [v, true]));
    all = bdds.cube(range(2 * DEPTH).map((v) => [v, true]));
    parity = evens.reduceRight((f, v) => bdds.xor(bdds.variable(v), f), FALSE);
    bdds.addRoots(() => [allEven, allOdd, all, parity]);
  });

  it('are combined', () => {
    assert.equal(bdds.and(allEven, allOdd), all);
    assert.equal(bdds.xor(bdds.xor(parity, allOdd), parity), allOdd);
    assert.equal(bdds.ite(allEven, allOdd, all), all);
    assert.equal(bdds.intersects(parity, all), false);
    assert.equal(bdds.intersects(not(parity), all), true);
  });

  it('are quantified', () => {
    assert.equal(bdds.exists(all, bdds.variableSet(odds)), allEven);
    assert.equal(bdds.andExists(not(parity), all, bdds.variableSet(evens)), allOdd);
    assert.equal(bdds.exists(parity, bdds.variableSet([evens[DEPTH - 1]])), TRUE);
  });

  it('are renamed and cofactored', () => {
    assert.equal(bdds.rename(allEven, bdds.renaming(evens.map((v) => [v, v + 1]))), allOdd);
    assert.equal(bdds.cofactor(all, allOdd), allEven);
    assert.equal(bdds.cofactor(all, allEven), allOdd);
  });

  it('are inspected', () => {
    assert.equal(bdds.size(parity), DEPTH);
    assert.deepEqual(bdds.support(parity), evens);
    assert.equal(bdds.smallestAssignment(parity).size, DEPTH);
    assert.equal(bdds.countAssignments(parity, evens), 1n << BigInt(DEPTH - 1));
  });

  it('are collected and reordered', () => {
    bdds.enableReordering(2);
    bdds.reorder();
    assert.equal(bdds.nodeCount, bdds.size([allEven, allOdd, all, parity]));
    assert.equal(bdds.and(allEven, allOdd), all);
  });
});
