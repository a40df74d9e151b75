// The automatic objects of one procedure. In recursion, one that has globals for variables has a stack of instances,
// and each call remembers which is its own.
import { lookup } from '../../support/lookup';
import type { Span } from '../../support/source';
import { plural } from '../../support/wording';
import { binary, constant, read } from '../build';
import type { Expression, Variable } from '../expression';
import { NULL_OBJECT, OBJECT_NUMBER, type MemoryObject } from '../memory';
import type { Targets } from '../points-to/targets';
import { beyond } from './checks';
import type { Encoder } from './encoder';
import { afterEnd, allocate, endObjects } from './lifetimes';
import { counterType } from './liveness';
import { search } from './locate';

/** The half of a pointer that holds its object. */
export interface Holder {
  readonly half: Variable;
  readonly targets: Targets;
}

export class Automatics {
  /** By stacked object, the local that holds the number of this call's instance, or 0. */
  private readonly own = new Map<number, Variable>();
  private readonly plain: MemoryObject[] = [];

  constructor(
    private readonly encoder: Encoder,
    objects: readonly MemoryObject[],
  ) {
    const { cells, code, isRecursive } = encoder;
    for (const object of objects.filter(({ instance }) => !instance?.ordinal)) {
      const name = `${object.shortName}(instance)`;
      if (!isRecursive || cells.isLocal(object)) this.plain.push(object);
      else this.own.set(object.number, code.newLocal({ name, type: OBJECT_NUMBER, isInternal: true }));
    }
  }

  /** They must be 0 when the call starts. */
  get locals(): Iterable<Variable> {
    return this.own.values();
  }

  /** The number of this call's instance of any object. */
  numberOf(object: number): Expression {
    const { pointsTo, procedure } = this.encoder;
    const own = pointsTo.instancesOf(object).length > 1 ? this.own.get(object) : undefined;
    return own ? read(own, procedure.site) : constant(object, OBJECT_NUMBER);
  }

  allocate(number: number, size: Expression | undefined, at: Span): void {
    const { encoder } = this;
    const { code, pointsTo } = encoder;
    const [own, instances] = [this.own.get(number), pointsTo.instancesOf(number)];
    if (!own) return allocate(encoder, instances[0], at, size);
    const depth = this.depthOf(instances);
    const count = read(depth, code.site(at));
    code.branch(binary(read(own, code.site(at)), '==', NULL_OBJECT), at, () => {
      const calls = plural(instances.length, 'call');
      const message = `the address of '${instances[0].shortName}' is in use in more than ${calls} at once`;
      code.require(binary(count, '<', instances.length), beyond(message), at);
      code.assign(depth, binary(count, '+', 1), at);
    });
    this.onTop(instances, at, (instance) => {
      code.assign(own, constant(instance.number, OBJECT_NUMBER), at);
      allocate(encoder, instance, at, size);
    });
  }

  free(number: number, holders: readonly Holder[], at: Span): void {
    if (this.own.has(number)) this.pop(number, holders, false, at);
    else this.end(this.encoder.pointsTo.instancesOf(number), holders, false, at);
  }

  /** At the end of the call. */
  leave(holders: readonly Holder[], at: Span): void {
    this.end(this.plain, holders, true, at);
    for (const number of this.own.keys()) this.pop(number, holders, true, at);
  }

  private pop(number: number, holders: readonly Holder[], isReturn: boolean, at: Span): void {
    const { code, pointsTo } = this.encoder;
    const [own, instances] = [lookup(this.own, number), pointsTo.instancesOf(number)];
    const depth = this.depthOf(instances);
    code.branch(binary(read(own, code.site(at)), '!=', NULL_OBJECT), at, () => {
      this.onTop(instances, at, (instance) => this.end([instance], holders, isReturn, at));
      code.assign(depth, binary(read(depth, code.site(at)), '-', 1), at);
      code.assign(own, constant(NULL_OBJECT, OBJECT_NUMBER), at);
    });
  }

  private end(objects: readonly MemoryObject[], holders: readonly Holder[], isReturn: boolean, at: Span): void {
    const { code, procedure } = this.encoder;
    for (const { half, targets } of holders) {
      const ended = objects.map(({ number }) => number).filter((number) => targets.has(number));
      if (ended.length > 0)
        code.assign(half, afterEnd(read(half, procedure.site), ended), at, undefined, procedure.sites[procedure.site]);
    }
    endObjects(this.encoder, objects, isReturn, at);
  }

  private onTop(instances: readonly MemoryObject[], at: Span, run: (instance: MemoryObject) => void): void {
    const { encoder } = this;
    const alternatives = instances.map((instance, below) => ({ from: below + 1, run: () => run(instance) }));
    search(encoder, read(this.depthOf(instances), encoder.code.site(at)), alternatives, at);
  }

  private depthOf(instances: readonly MemoryObject[]): Variable {
    return this.encoder.cells.internal(`${instances[0].name}(alive)`, counterType(instances.length), instances[0]);
  }
}
