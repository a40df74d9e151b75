import type { ModelName } from '../frontend/c/data-model';
import type { CompilerName } from '../frontend/c/preprocess/compilers';
import type { Flags } from '../frontend/c/preprocess/preprocessed';
import type { SearchPath } from '../frontend/c/preprocess/search';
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

/** What the command line, the editor's settings or twinrun.json say of how each C file is compiled. */
export interface BuildOptions extends SearchPath, Pick<Flags, 'defines' | 'undefines' | 'forcedIncludes'> {
  readonly compiler?: CompilerName;
  readonly model?: ModelName;
  readonly isCharUnsigned?: boolean;
}

export interface ProjectOptions extends BuildOptions {
  /** C files, or folders of them. */
  readonly link?: readonly string[];
  /** A compile_commands.json, or its folder. */
  readonly compileCommands?: string;
  /** Each as `NAME: CLAUSES`. */
  readonly contracts?: readonly string[];
}

/** How a C file is read. All this wins over its twinrun.json. */
export interface COptions extends ProjectOptions {
  readonly path: string;
  /** In place of the nearest twinrun.json. */
  readonly projectFile?: string;
  /** The only function to check. */
  readonly entry?: string;
  /** For `entry`, in place of its comment. */
  readonly policy?: string;
  /** Checks `entry`, which is `main`, as a harness. `policy` then adds to what that implies. */
  readonly isHarness?: boolean;
  /** Only the policies in comments, or only this one of the checks that twinrun.json gives the file. */
  readonly part?: 'comments' | number;
}
