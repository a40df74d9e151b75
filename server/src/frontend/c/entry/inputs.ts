import { lookup } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { fits } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import type { ObjectDescription } from '../entry-description';
import { Code } from '../lower/code';
import { constantOf } from '../lower/constants';
import { Scope, type Context } from '../lower/context';
import type { World } from '../lower/world';
import { adviceOnSize, NULL_OBJECT, type MemoryObject, type Part } from '../memory/object';
import { startOf } from '../memory/targets';
import type { InputPath, LevelClause } from '../policy/policy';
import { orRefusal, Refusal } from '../refusal';
import { BYTE, innermostElement, sizeOfType, type CType, type PointerType } from '../types/ctype';
import { inClause, PolicyError } from './policy-error';
import { leaveUnknown } from './unknown';

export interface Input {
  readonly object: MemoryObject;
  readonly role: ObjectDescription['role'];
}

/** Where the walk through the pointers of an input has got to. */
export interface Route {
  readonly name: string;
  readonly path: InputPath;
  readonly at: Span;
  /** The types that were pointed to on the way. A list would go on for ever. */
  readonly through: readonly CType[];
  /** The length to take if the policy gives none. */
  readonly length?: number;
  /** Whether a size for `path` is meant for an array around this pointer. */
  readonly isInner?: boolean;
}

const UNNAMED: InputPath = [''];
const INNER_ADVICE = 'a policy cannot give this size: check a wrapper that takes the buffer as a parameter';
const MAX_INPUTS = 512;

/** The objects that exist when the entry is called, with the levels, sizes and values that the policy gives them. */
export class Inputs {
  readonly all: Input[] = [];
  /** What the policy's expressions see: the file, and the entry's parameters. */
  readonly scope: Scope;
  readonly parameterNames = new Set<string>();
  /** The type of each variable that the policy can name, as far as they are known. */
  readonly roots = new Map<string, CType>();

  constructor(private readonly world: World) {
    this.scope = new Scope(world.fileScope);
  }

  /** The level that every observer sees, if there is one. */
  get publicLevel(): string | undefined {
    const { levels, atOrBelow } = this.world.policy.lattice;
    return levels.find((level) => levels.every((each) => lookup(atOrBelow, each).has(level)));
  }

  /** A parameter hides a global from the policy, and a global hides a function's own static. */
  pathOfStatic(name: string, isLocal: boolean): InputPath {
    const isHidden = this.parameterNames.has(name) || (isLocal && this.world.unit.itemsDeclaring(name).length > 0);
    return isHidden ? UNNAMED : [name];
  }

  private mentions(path: InputPath): boolean {
    const { levels, fixed } = this.world.policy;
    return [...levels, ...fixed].some((clause) => startsWith(clause.path, path));
  }

  /** Whether the policy fixes it, or hides some of it from an observer, which makes sense only for an input. */
  callsSecret(path: InputPath): boolean {
    const { levels, fixed } = this.world.policy;
    return [...fixed, ...levels.filter(({ level }) => level !== this.publicLevel)].some((clause) =>
      startsWith(clause.path, path),
    );
  }

  /** A level would not carry over from a pointer that never changes to the variable that it points to. */
  checkFixedPointers({ parts, name }: MemoryObject, path: InputPath): void {
    for (const { shape } of parts) {
      const clause = shape.type.kind === 'pointer' && this.clauseFor([...path, ...shape.path]);
      if (clause)
        throw new PolicyError(
          clause.span,
          `'${name}${shape.access}' never changes: give the level to what it points to`,
        );
    }
  }

  /** A variable that starts at its initial value. */
  addConstant(object: MemoryObject, path: InputPath): void {
    this.roots.set(path[0], object.type);
    for (const part of object.parts) part.level = this.clauseFor([...path, ...part.shape.path])?.level;
  }

  add(object: MemoryObject, path: InputPath, role: Input['role'], through: readonly CType[] = []): void {
    if (role !== 'pointee') this.roots.set(path[0], object.type);
    this.all.push({ object, role });
    object.visibility = 'shown';
    for (const part of object.parts) {
      const { shape } = part;
      const own = [...path, ...shape.path];
      part.level = part.pointeeLevel = this.clauseFor(own)?.level;
      if (role === 'result') continue;
      if (shape.type.kind === 'pointer') {
        if ((role === 'global' || role === 'static-local') && !this.mentions(own)) {
          const name = part.nameUnder(object.name);
          const reason = `'${name}' may be null, or point to any variable; if it points to memory of its own, name it in the policy`;
          leaveUnknown(this.world, part, reason);
          continue;
        }
        const isInner = shape.length !== undefined || (role === 'pointee' && shape.path.length === 0);
        this.aim(part, shape.type, {
          name: part.nameUnder(object.globalName),
          path: own,
          at: object.declaredAt,
          through,
          isInner,
        });
        continue;
      }
      const fixed = shape.raw ? undefined : this.fixedValue(own);
      part.isInput = !fixed;
      if (!fixed) continue;
      if (!fits(fixed.value, shape.type.scalar))
        throw new PolicyError(fixed.span, `${fixed.value} does not fit in '${shape.type.name}'`);
      part.initial.set('value', new Array<bigint>(shape.length ?? 1).fill(fixed.value));
    }
  }

  /** Makes the object that a pointer input points to. */
  pointee({ to }: PointerType, route: Route): MemoryObject {
    const { name, path, at, through, isInner } = route;
    const fixed = this.fixedValue(path);
    if (fixed?.value === 0n) return NULL_OBJECT;
    if (fixed) throw new PolicyError(fixed.span, 'a pointer can only be fixed to 0');
    const given = isInner ? undefined : this.sizeFor(path);
    const length = given ?? route.length ?? 1;
    const object = this.world.newObject(name, { kind: 'array', of: to.kind === 'void' ? BYTE : to, length }, at);
    object.isSinglePointee = length === 1;
    object.hasGuessedSize = (given ?? route.length) === undefined;
    if (given === undefined) object.advice = isInner ? INNER_ADVICE : adviceOnSize(name.replace(/^\*/, ''));
    this.add(object, path, 'pointee', [...through, innermostElement(to)]);
    return object;
  }

  sizeFor(path: InputPath): number | undefined {
    const clause = this.world.policy.levels.find((each) => each.size !== undefined && isSame(each.path, path));
    if (clause?.size === undefined) return undefined;
    const size = this.evaluate(clause.size, clause.span, 'a size');
    if (size < 0n) throw new PolicyError(clause.span, 'a size cannot be negative');
    return Number(size);
  }

  parse(text: string): SyntaxNode {
    return this.world.unit.expressionOf(text, (name) => this.parameterNames.has(name));
  }

  contextFor(at: Span): Context {
    return { world: this.world, scope: this.scope, code: new Code('start', at) };
  }

  /** Each pointer in an input starts at an object of its own. One that cannot is refused if it is read. */
  private aim(part: Part, type: PointerType, route: Route): void {
    const { lattice } = this.world.policy;
    const target = innermostElement(type.to);
    const around = this.clauseFor(route.path.slice(0, -1))?.level;
    // Where a secret buffer is kept is as public as the struct that points to it.
    if (around && (!part.level || lookup(lattice.atOrBelow, part.level).has(around))) part.level = around;
    const isRepeat = route.through.some(
      (each) => each.kind === 'record' && target.kind === 'record' && each.layout === target.layout,
    );
    const { length = 1, dimensions } = part.shape;
    if ((isRepeat && !this.mentions(route.path)) || this.all.length + length > MAX_INPUTS) {
      return leaveUnknown(this.world, part, `what '${route.name}' points to is not known; name it in the policy`);
    }
    const made = orRefusal(() => {
      sizeOfType(type.to, route.at);
      for (let index = 0; index < length; index++) {
        const name = dimensions.length > 0 ? `${route.name}[${index}]` : route.name;
        const object = this.pointee(type, { ...route, name: name === part.owner.globalName ? `*${name}` : name });
        part.setInitial('object', index, BigInt(object.number));
        this.world.include(part.pointsTo, startOf(object));
      }
    });
    if (made instanceof Refusal) leaveUnknown(this.world, part, made.message);
  }

  private fixedValue(path: InputPath): { value: bigint; span: Span } | undefined {
    const clause = this.world.policy.fixed.find((each) => isSame(each.path, path));
    return clause && { value: this.evaluate(clause.value, clause.span, 'a fixed value'), span: clause.span };
  }

  private evaluate(text: string, span: Span, what: string): bigint {
    // NULL is a pointer, which a cast makes 0.
    const integer = /\bvoid\b/.test(text) ? `(long)(${text})` : text;
    return inClause(span, () => constantOf(this.contextFor(span), this.parse(integer), what));
  }

  /** The clause that says the most about a path. */
  private clauseFor(path: InputPath): LevelClause | undefined {
    return this.world.policy.levels
      .filter((clause) => startsWith(path, clause.path))
      .sort((first, second) => second.path.length - first.path.length)[0];
  }
}

function startsWith(path: InputPath, prefix: InputPath): boolean {
  return prefix.every((name, index) => path[index] === name);
}

function isSame(first: InputPath, second: InputPath): boolean {
  return first.length === second.length && startsWith(first, second);
}
