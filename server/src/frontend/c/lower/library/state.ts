import { memoize } from '../../../../support/lookup';
import type { Span } from '../../../../support/source';
import type { CObject } from '../../objects/object';
import type { CFunction } from '../function';
import type { Effect } from '../order';
import type { World } from '../world';

/** The calls that a library function makes back into the program, in no order that C promises. */
export interface Callbacks {
  readonly name: string;
  readonly owner: CFunction;
  readonly effects: readonly Effect[];
}

/** By the name of a function. Each `text` is the clauses, and its `span` is where they stand in an attachment. */
export type GivenContracts = ReadonlyMap<string, { readonly text: string; readonly span: Span }>;

/** What the library keeps for one entry. */
export class LibraryState {
  private static readonly all = new WeakMap<World, LibraryState>();
  /** What the verdict takes on trust, in the words of its scope. */
  readonly trusted = new Set<string>();
  /** Its own variables, such as `errno`. */
  readonly objects = new Map<string, CObject>();
  readonly callbacks = new Map<Span, Callbacks>();
  /** Those that options give. */
  contracts: GivenContracts = new Map();

  static of(world: World): LibraryState {
    return memoize(LibraryState.all, world, () => new LibraryState());
  }
}
