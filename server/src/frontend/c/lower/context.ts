import type { Variable } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import type { CObject } from '../objects/object';
import { withoutParentheses } from '../parse/nodes';
import type { Refusal } from '../refusal';
import type { CType, IntegerType, PointerType } from '../types/ctype';
import type { FunctionBuilder } from './builder';
import type { CFunction } from './function';
import type { Value } from './value';
import type { World } from './world';

/** `value` is given for a constant, and an object's `type` if it is used by another than its own. */
export type Binding =
  | { readonly kind: 'object'; readonly object: CObject; readonly value?: Value; readonly type?: CType }
  /** A scalar that needs no memory: its address is never taken, and it is always set before it is read. */
  | {
      readonly kind: 'variable';
      readonly variable: Variable;
      readonly type: IntegerType | PointerType;
      readonly value?: Value;
    }
  | { readonly kind: 'value'; readonly value: Value }
  | { readonly kind: 'type'; readonly type: CType }
  | { readonly kind: 'function'; readonly value?: undefined }
  | { readonly kind: 'refused'; readonly refusal: Refusal };

/** Tags share it with other names, under names such as `struct point`. */
export class Scope {
  /** The automatic objects that end with it, so far. */
  readonly objects: CObject[] = [];
  /** Those that began with the block, before their declarations. */
  readonly hoisted = new Set<CObject>();
  private readonly bindings = new Map<string, Binding>();

  /** The file scope has no parent, but a function that works a name out when it is first used. */
  constructor(private readonly outer: Scope | ((name: string) => Binding | undefined)) {}

  get isFileScope(): boolean {
    return !(this.outer instanceof Scope);
  }

  find(name: string): Binding | undefined {
    return this.own(name) ?? (this.outer instanceof Scope ? this.outer.find(name) : this.outer(name));
  }

  own(name: string): Binding | undefined {
    return this.bindings.get(name);
  }

  declare(name: string, binding: Binding): void {
    this.bindings.set(name, binding);
  }

  variablesInside(): Variable[] {
    const own = [...this.bindings.values()].flatMap((each) => (each.kind === 'variable' ? each.variable : []));
    return this.outer instanceof Scope ? [...this.outer.variablesInside(), ...own] : [];
  }

  /** Its objects and those of the scopes around it, up to and without `limit`. */
  objectsInside(limit?: Scope): CObject[] {
    if (this === limit) return [];
    return this.outer instanceof Scope ? [...this.outer.objectsInside(limit), ...this.objects] : [...this.objects];
  }
}

/** What the expression around a node does with it: takes only its `address`, picks from it as an `array`, tests its `truth` or its `sign`, or does `nothing`. */
export interface Use {
  readonly node: SyntaxNode;
  readonly as: 'address' | 'array' | 'truth' | 'sign' | 'nothing';
}

export interface Context {
  readonly world: World;
  readonly scope: Scope;
  readonly code: FunctionBuilder;
  /** Present inside a function. */
  readonly owner?: CFunction;
  readonly use?: Use;
}

export function usedAs(context: Context, operand: SyntaxNode, as: Use['as']): Context {
  return { ...context, use: { node: withoutParentheses(operand), as } };
}

export function isDiscarded({ use }: Context, node: Span): boolean {
  return use?.node === node && use.as === 'nothing';
}

export function inBlock<C extends Context>(context: C): C {
  return { ...context, scope: new Scope(context.scope) };
}
