import type { Bdd } from './handle';

// Large operations wait on memory most of the time. Nodes made together are visited together, so each table first tries
// a "near" hash, which sends keys with nearby handles to nearby slots. That crowds when many keys have nearby handles,
// so each table falls back on the scattering hash where it sees a crowd.

export const enum Tile {
  NodeBits = 8,
  CacheBits = 10,
}

export function scatter(a: number, b: number, c: number): number {
  const mixed = (Math.imul(a, 0x2c1b3c6d) + Math.imul(b, 0x297a2d39) + Math.imul(c, 0x1b873593)) | 0;
  return mixed ^ (mixed >>> 15);
}

export function nearNodeHash(level: number, low: Bdd, high: Bdd): number {
  const tile = scatter(low >> Tile.NodeBits, high >> Tile.NodeBits, level >> 7);
  return (tile + (low >> 1) + (high >> 1) + (Math.imul(level + (high & 1), 0x297a2d39) >>> 26)) | 0;
}

export function nearCacheHash(f: Bdd, g: Bdd, tag: number): number {
  const tile = scatter(f >> Tile.CacheBits, g >> Tile.CacheBits, tag);
  return (tile + Math.imul(f >> 1, 11) + (g >> 1) + ((f & 1) << 6) + ((g & 1) << 7)) | 0;
}
