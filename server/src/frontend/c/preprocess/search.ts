import { dirname, resolve } from 'node:path';

/** Where headers are looked for, in this order. */
export interface SearchPath {
  /** `-iquote`: only for `#include "..."`. */
  readonly quoteDirectories?: readonly string[];
  readonly includeDirectories?: readonly string[];
  /** `-isystem`. The built-in headers come before these, since a real C library is written for its compiler alone. */
  readonly systemDirectories?: readonly string[];
}

export interface HeaderName {
  readonly name: string;
  readonly isQuoted: boolean;
}

export const BUILT_IN = Symbol('the built-in headers');

export interface SearchStep {
  readonly directory: string | typeof BUILT_IN;
  /** Where an `#include_next` in a file that is found here goes on. */
  readonly next: number;
}

/** The search of gcc and clang. */
export class HeaderSearch {
  private readonly steps: readonly SearchStep[];
  private readonly firstForAngles: number;

  constructor({ quoteDirectories = [], includeDirectories = [], systemDirectories = [] }: SearchPath) {
    const system = distinct(systemDirectories);
    const quoted = distinct(quoteDirectories);
    const plain = distinct(includeDirectories, system);
    const directories: SearchStep['directory'][] = [...quoted, ...plain, BUILT_IN, ...system];
    this.steps = directories.map((directory, index) => ({ directory, next: index + 1 }));
    this.firstForAngles = quoted.length;
  }

  /** `from` is given for `#include_next`. */
  stepsFor({ isQuoted }: HeaderName, includer?: string, from?: number): readonly SearchStep[] {
    if (from !== undefined) return this.steps.slice(from);
    if (!isQuoted) return this.steps.slice(this.firstForAngles);
    return includer === undefined ? this.steps : [{ directory: dirname(includer), next: 0 }, ...this.steps];
  }
}

/** A folder that is named twice counts where it is first named, unless it is a system folder too. */
function distinct(directories: readonly string[], without: readonly string[] = []): string[] {
  const seen = new Set(without.map((directory) => resolve(directory)));
  return directories.filter((directory) => !seen.has(resolve(directory)) && seen.add(resolve(directory)));
}
