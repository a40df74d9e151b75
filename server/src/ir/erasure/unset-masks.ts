// Shadow memory for a variant: a mask for each object whose unset bytes may be copied to the watched one. A byte of
// the mask is 1 where the object's is not set.
import { addressOf, advance, binary, constant, knownObject, NULL, offsetOf, read, sameObject, unary } from '../build';
import type { Builder } from '../builder';
import { isStatic } from '../dynamic';
import type { Expression, Site } from '../expression';
import type { MemoryObject, MemoryStatement } from '../memory';
import type { PointsTo } from '../points-to/analysis';
import type { Procedure, Program, Statement } from '../program';
import { POINTER, U64, U8 } from '../types';
import type { Span } from '../../support/source';
import { fixedSizeOf, type Shadows } from './shadows';
import { spoiledBy, unsetSourcesOf } from './unset';

/** Where statements are being emitted. */
export interface Position {
  readonly procedure: Procedure;
  readonly code: Builder;
  readonly at: Span;
  readonly site: Site;
}

interface Masked {
  readonly object: MemoryObject;
  readonly size: number;
  readonly mask: Expression;
  /** Holds a pointer to its instance. */
  readonly slot: Expression;
}

type Write = Extract<MemoryStatement, { to: unknown }>;

export class UnsetMasks {
  private readonly masked: readonly Masked[];

  constructor(
    program: Program,
    watched: MemoryObject,
    shadows: Shadows,
    private readonly pointsTo: PointsTo,
  ) {
    this.masked = unsetSourcesOf(program, watched).map((object) => {
      const size = (object.isDynamic ? fixedSizeOf(program, object) : undefined) ?? object.size;
      const mask = addressOf(shadows.object(`(unset bytes of ${object.name})`, U8, Math.max(1, size)).number);
      return { object, size, mask, slot: addressOf(shadows.object(`(instance of ${object.name})`, POINTER, 1).number) };
    });
  }

  /** Emits `work` for the mask of the byte at the pointer, or `otherwise` if that has none. */
  withMask(position: Position, pointer: Expression, work: (mask: Expression) => void, otherwise?: () => void): void {
    const { procedure, code, at, site } = position;
    const choose = ([first, ...rest]: readonly Masked[]): void => {
      if (!first) return otherwise?.();
      const { object, mask, slot } = first;
      const use = (): void => work(advance(mask, offsetOf(pointer)));
      if (knownObject(pointer) === object.number) return use();
      const target = code.temporary(POINTER);
      if (isStatic(object)) code.assign(target, addressOf(object.number), at);
      else code.emit({ kind: 'load', target, from: { address: slot }, site });
      const instance = read(target, site);
      const isHit = binary(sameObject(pointer, instance), '&', unary('!', sameObject(instance, NULL)));
      code.branch(isHit, at, use, () => choose(rest));
    };
    choose(this.reached(procedure, pointer));
  }

  /** After a statement that is no access. */
  noteUnset(position: Position, statement: Statement): void {
    const { code, site } = position;
    const spoiled = spoiledBy(statement);
    for (const { object, size, mask, slot } of this.masked) {
      if ((statement.kind === 'allocate' || statement.kind === 'create') && statement.object === object.number) {
        const value = statement.kind === 'create' ? read(statement.target, site) : addressOf(object.number);
        code.emit({ kind: 'store', to: { address: slot }, value, site, targetSite: site });
        fill(position, mask, 1, constant(size, U64));
      }
      for (const { start, end } of spoiled?.object === object.number ? spoiled.ranges : [])
        fill(position, advance(mask, start), 1, constant(end - start, U64));
    }
  }

  /** After a write, whose operands must still have their values. */
  noteWrite(position: Position, write: Write, length: Expression): void {
    const { code, site } = position;
    this.withMask(position, write.to.address, (address) => {
      const markSet = (): void => fill(position, address, 0, length);
      if (write.kind !== 'copy') return markSet();
      const copy = (from: Expression): void =>
        code.emit({ kind: 'copy', to: { address }, from: { address: from }, length, site });
      this.withMask(position, write.from.address, copy, markSet);
    });
  }

  private reached(procedure: Procedure, pointer: Expression): Masked[] {
    return this.masked.filter(({ object }) => this.pointsTo.targetsOf(procedure, pointer).has(object.number));
  }
}

function fill({ code, site }: Position, address: Expression, value: number, length: Expression): void {
  code.emit({ kind: 'fill', to: { address }, value: constant(value, U8), length, site });
}
