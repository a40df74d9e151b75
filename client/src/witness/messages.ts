import type { WitnessView } from '../../../server/src/lsp/protocol';
import type { TraceStep } from '../../../server/src/witness/trace-data';

export type Copyable = 'text' | 'commands';

/**
 * Why a witness may no longer hold. `text`: its file was edited. `inputs`: the same text now has another result.
 * `unconfirmed`: the file has no result at present, as while it is checked again.
 */
export type Staleness = 'text' | 'inputs' | 'unconfirmed';

export type ToView =
  | { readonly kind: 'show'; readonly witness: WitnessView }
  | { readonly kind: 'stale'; readonly staleness?: Staleness }
  | { readonly kind: 'copied'; readonly what: Copyable };

export type FromView =
  | { readonly kind: 'ready' | 'renew' | 'edit' | 'save' }
  /** With no step, a fold is selected. */
  | { readonly kind: 'select'; readonly step?: TraceStep }
  | { readonly kind: 'copy'; readonly what: Copyable };
