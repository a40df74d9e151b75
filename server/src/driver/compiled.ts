import type { EntryDescription } from '../frontend/c/entry-description';
import type { Compilation } from '../frontend/sif/compile';
import type { Scope } from '../verify/result';

/** A compilation, without its tree and symbols where the text was unreadable or the front end failed. */
export type Compiled = Pick<Compilation, 'source' | 'diagnostics' | 'width' | 'property'> &
  Partial<Compilation> & {
    /** Only of a C function. */
    readonly entry?: EntryDescription;
    /** Only for C. */
    readonly scope?: Scope;
  };
