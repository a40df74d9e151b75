import type { Property } from '../ir/program';
import type { Mode } from '../verify/result';

/** What overrides the file's own `width` and `property` items. */
export interface Overrides {
  readonly width?: number;
  readonly property?: Property;
}

export interface CheckOptions extends Overrides {
  readonly mode: Mode;
  readonly timeoutSeconds: number;
  readonly memoryMb: number;
}

export const DEFAULT_OPTIONS: CheckOptions = { mode: 'auto', timeoutSeconds: 60, memoryMb: 2048 };

/** How a C file is read. */
export interface COptions {
  readonly path: string;
  readonly includeDirectories: readonly string[];
  readonly defines: readonly string[];
  /** The only function to check. */
  readonly entry?: string;
  /** For `entry`, in place of its comment. */
  readonly policy?: string;
}
