import type { Span } from '../../../support/source';
import type { MemoryObject } from '../memory/object';
import type { Refusal } from '../refusal';
import type { CType } from '../types/ctype';
import type { Code } from './code';
import type { Value } from './value';
import type { World } from './world';

export type Binding =
  /** `value` is given for a constant. */
  | { readonly kind: 'object'; readonly object: MemoryObject; readonly value?: Value }
  | { readonly kind: 'value'; readonly value: Value }
  | { readonly kind: 'type'; readonly type: CType }
  | { readonly kind: 'function' }
  | { readonly kind: 'refused'; readonly refusal: Refusal };

/** Tags share it with other names, under names such as `struct point`. */
export class Scope {
  private readonly bindings = new Map<string, Binding>();

  /** The file scope has no parent, but a function that works a name out when it is first used. */
  constructor(
    private readonly outer: Scope | ((name: string) => Binding | undefined),
    /** Given for a block inside a function. */
    readonly block?: Span,
  ) {}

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
}

export interface Context {
  readonly world: World;
  readonly scope: Scope;
  readonly code: Code;
}

export function inBlock<C extends Context>(context: C, block: Span): C {
  return { ...context, scope: new Scope(context.scope, block) };
}
