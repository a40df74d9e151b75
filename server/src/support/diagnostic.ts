import type { Location } from './source';

/** An error or warning other than a leak. Codes are stable. */
export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly code: string;
  readonly message: string;
  /** Absent when it concerns the whole file. */
  readonly location?: Location;
  readonly fix?: Fix;
  /** For `possible-leak`: how a secret may get there. */
  readonly path?: readonly PathStep[];
  /** Set on `unsupported` for a mistake in the text, which a compiler would refuse too. */
  readonly isMistake?: true;
  /** The width that would mend it, where the width option overrides the file, so that no edit can. */
  readonly widthNeeded?: number;
}

export interface PathStep {
  readonly location: Location;
  readonly message: string;
}

/** One edit that mends a diagnostic. */
export interface Fix {
  readonly title: string;
  readonly location: Location;
  readonly newText: string;
}
