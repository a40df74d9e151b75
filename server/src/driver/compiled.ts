import type { EntryDescription } from '../frontend/c/entry-description';
import type { Compilation } from '../frontend/sif/compile';
import type { Scope } from '../verify/result';
import type { Build } from './project/build';

/** A compilation, without its tree and symbols where the text was unreadable or the front end failed. */
export type Compiled = Pick<Compilation, 'source' | 'diagnostics' | 'width' | 'property'> &
  Partial<Compilation> & {
    /** Only of a C function. */
    readonly entry?: EntryDescription;
    /** How its file is compiled, and then each file that it links. */
    readonly builds?: readonly Build[];
    /** Only for C. */
    readonly scope?: Scope;
  };
