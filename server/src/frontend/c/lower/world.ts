import type { Poll } from '../../../support/budget';
import { components, isCyclic } from '../../../support/graph';
import { lookup, memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { Inputs } from '../entry/inputs';
import { MemoryObject, OBJECT_NUMBER, Part, PARTLY_CLEARED } from '../memory/object';
import { shapesOf } from '../memory/parts';
import { joined, type PointsTo, type Targets } from '../memory/targets';
import type { TranslationUnit } from '../parse/translation-unit';
import type { CPolicy } from '../policy/policy';
import { refuse } from '../refusal';
import { BYTE, sizeOfType, type CType, type RecordType } from '../types/ctype';
import { Scope } from './context';
import { resolveInFile } from './file-scope';
import { CFunction } from './function';

const OBJECT_NUMBERS = 2 ** OBJECT_NUMBER.bits - 1;
/** The bytes of all the objects together. */
const MAX_STATE = 4 * 2 ** 20;

/**
 * All that one entry reaches. A function's code depends on what its pointers may point to, and lowering it finds more
 * of that, so functions are lowered again until nothing grows.
 */
export class World {
  readonly fileScope: Scope = new Scope((name) => resolveInFile(this, name));
  readonly inputs: Inputs;
  readonly objects = new Map<number, MemoryObject>();
  readonly objectsByNode = new Map<SyntaxNode, MemoryObject>();
  readonly strings = new Map<string, MemoryObject>();
  readonly records = new Map<SyntaxNode, RecordType>();
  /** The functions that code calls. */
  readonly reached = new Set<CFunction>();
  private readonly functions = new Map<string, CFunction>();
  private readonly globalNames = new Set<string>();
  private readonly stale = new Set<CFunction>();
  private stateSize = 0;
  private marker?: MemoryObject;

  constructor(
    readonly unit: TranslationUnit,
    readonly policy: CPolicy,
    readonly poll?: Poll,
  ) {
    this.inputs = new Inputs(this);
  }

  /** Undefined for one with no body. */
  functionNamed(name: string): CFunction | undefined {
    const [item, another] = this.unit.itemsDeclaring(name).filter(({ kind }) => kind === 'function');
    if (another) refuse(another.names[0], `'${name}' is defined twice`);
    return item && memoize(this.functions, name, () => new CFunction(this, name, item));
  }

  newObject(name: string, type: CType, at: Span, wanted = name): MemoryObject {
    const shapes = shapesOf(type, at);
    if (this.objects.size >= OBJECT_NUMBERS / 2) refuse(at, 'there are too many variables');
    const size = sizeOfType(type, at);
    if (this.stateSize + size > MAX_STATE)
      refuse(
        at,
        `with '${name}', the function reaches over ${MAX_STATE / 2 ** 20} MiB of variables, which is not supported`,
      );
    this.stateSize += size;
    let globalName = wanted;
    for (let count = 2; this.globalNames.has(globalName); count++) globalName = `${wanted}#${count}`;
    this.globalNames.add(globalName);
    // Numbered by name, so that an edit elsewhere changes no function's code.
    let number = [...globalName].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % OBJECT_NUMBERS, 0) + 1;
    while (this.objects.has(number)) number = (number % OBJECT_NUMBERS) + 1;
    const object = new MemoryObject(number, name, globalName, type, size, at);
    object.parts = shapes.map((shape) => new Part(object, shape));
    this.objects.set(number, object);
    return object;
  }

  automatic(home: CFunction, node: SyntaxNode, name: string, type: CType): MemoryObject {
    return memoize(this.objectsByNode, node, () => {
      const object = this.newObject(name, type, node, `${home.name}::${name}`);
      object.home = home;
      return object;
    });
  }

  partlyCleared(): MemoryObject {
    this.marker ??= this.newObject('(partly cleared)', { kind: 'array', of: BYTE, length: 0 }, { start: 0, end: 0 });
    this.marker.unusableBecause = PARTLY_CLEARED;
    return this.marker;
  }

  read(set: PointsTo, reader?: CFunction): Targets {
    if (reader) set.readers.add(reader);
    return set.targets;
  }

  /** `mayOutlive` is for memory that the current call does not own, where a pointer can outlast what it points to. */
  include(set: PointsTo, targets: Targets, mayOutlive = false): void {
    if (mayOutlive) for (const { home } of targets.keys()) if (home) this.guard(home);
    const all = joined(set.targets, targets);
    if (all === set.targets) return;
    set.targets = all;
    for (const reader of set.readers) this.stale.add(reader);
    for (const object of targets.keys()) {
      const { home } = object;
      if (!home) continue;
      if (!object.escapes) this.stale.add(home);
      object.escapes = home.hasEscapes = true;
    }
  }

  reach(callee: CFunction, caller?: CFunction): void {
    caller?.callees.add(callee);
    if (!this.reached.has(callee)) this.stale.add(callee);
    this.reached.add(callee);
  }

  lowerAll(): void {
    while (this.stale.size > 0) {
      for (const next of this.stale) {
        this.poll?.();
        this.stale.delete(next);
        next.lower();
      }
      const functions = [...this.reached];
      const indices = new Map(functions.map((each, index) => [each, index]));
      const graph = functions.map(({ callees }) => [...callees].map((callee) => lookup(indices, callee)));
      for (const component of components(graph).filter((each) => isCyclic(graph, each)))
        for (const index of component) if (functions[index].hasEscapes) this.guard(functions[index]);
    }
  }

  /** From now on, runs keep track of whether the function is active. */
  private guard(home: CFunction): void {
    if (home.isGuarded) return;
    home.isGuarded = true;
    for (const each of this.reached) this.stale.add(each);
  }
}
