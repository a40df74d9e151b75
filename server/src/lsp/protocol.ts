// What twinrun adds to LSP, shared by the client and the server. A plain LSP client needs none of it.
// Methods are plain strings, since the two sides may bundle different copies of the JSON-RPC classes.
import type { Property } from '../program/program';
import type { Mode } from '../verify/result';

export const LANGUAGE_ID = 'sif';
export const SETTINGS_SECTION = 'twinrun';

/** `stale`: the text or the settings changed, and no check is due until a save or a request. */
export type State = 'checking' | 'secure' | 'leaks' | 'unknown' | 'errors' | 'stale' | 'cancelled';

/** Server to client, with a `Status`, whenever a document's state or version changes. */
export const STATUS_NOTIFICATION = 'twinrun/status';

export interface Status {
  readonly uri: string;
  readonly version: number;
  readonly state: State;
  readonly mode: Mode;
  readonly width: number;
  readonly property: Property;
  readonly leaks: number;
  /** The procedures whose rules this check had to derive. */
  readonly rederived: readonly string[];
}

/** Client to server, with `VerifyParams`: check now. The answer comes as diagnostics and status. */
export const VERIFY_NOTIFICATION = 'twinrun/verify';

export interface VerifyParams {
  readonly uri: string;
  /** For this check only. */
  readonly mode?: Mode;
}

/** Client to server, with `CancelParams`. */
export const CANCEL_NOTIFICATION = 'twinrun/cancel';

export interface CancelParams {
  /** Absent to cancel every check. */
  readonly uri?: string;
}
