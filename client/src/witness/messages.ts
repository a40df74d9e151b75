import type { Witness } from '../../../server/src/lsp/protocol';
import type { TraceStep } from '../../../server/src/witness/trace-data';

export type Copyable = 'text' | 'commands';

export type ToView =
  | { readonly kind: 'show'; readonly witness: Witness }
  | { readonly kind: 'stale'; readonly isStale: boolean }
  | { readonly kind: 'copied'; readonly what: Copyable };

export type FromView =
  | { readonly kind: 'ready' | 'renew' | 'edit' | 'save' }
  /** With no step, a fold is selected. */
  | { readonly kind: 'select'; readonly step?: TraceStep }
  | { readonly kind: 'copy'; readonly what: Copyable };
