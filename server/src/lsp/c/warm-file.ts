import { policyAttempts } from '../../frontend/c/policy/lookalikes';
import { type CEntry, CFile } from '../../driver/c-file';
import { limitsOf } from '../../driver/check';
import { IncrementalChecker, type IncrementalHooks, type IncrementalResult } from '../../driver/incremental-check';
import type { CheckOptions, COptions } from '../../driver/options';
import type { Poll } from '../../support/budget';
import { memoize } from '../../support/lookup';
import type { Program } from '../../ir/program';
import { SourceText } from '../../support/source';
import type { Grammar } from '../../frontend/syntax/grammar';
import { ProgramCache } from '../../engines/cache';
import { Flows } from '../secrets/flows';
import { readHeader, type SeenHeader } from './headers';
import { type EntryResult, merge } from './merge';

export interface CResult extends IncrementalResult {
  readonly entries: readonly EntryResult[];
  /** The files whose change calls for a new check. */
  readonly headers: readonly SeenHeader[];
}

/** What is kept of one function between versions. */
class WarmEntry {
  readonly checker = new IncrementalChecker({ compile: (_, ...given) => this.entry.compile(...given) });
  readonly flowCache = new ProgramCache();

  constructor(public entry: CEntry) {}
}

/** What a worker keeps of a C document between tasks. */
export class WarmCFile {
  readonly file: CFile;
  private warm = new Map<string | undefined, WarmEntry>();
  private readonly flows = new WeakMap<Program, Flows>();
  /** What the front end has asked for since `entries` was last called. */
  private readonly seen = new Map<string, SeenHeader>();

  constructor(grammar: Grammar) {
    this.file = new CFile(grammar, (path) => {
      const { content, seen } = readHeader(path);
      this.seen.set(path, seen);
      return content;
    });
  }

  /** The text must hold a policy. All its functions share one time limit. */
  check(text: string, c: COptions, options: CheckOptions, given: IncrementalHooks): CResult {
    const { poll, hooks } = limitsOf(options, given);
    const source = new SourceText(text);
    const [{ span: firstPolicy }] = policyAttempts(text);
    const checked = this.entries(text, c, poll).map((entry) => ({
      name: entry.name,
      anchor: source.locate(entry.span && !entry.span.file ? entry.span : firstPolicy),
      ...this.warmed(entry).checker.check(text, options, hooks),
    }));
    const entries = checked.map(({ name, anchor, result }) => ({ name, anchor, result }));
    // To see whether its last reading still holds, the front end may have read headers that are no longer included.
    const paths = this.file.paths ?? [...this.seen.keys()];
    const merged = merge(entries);
    return {
      // A warning about the whole file is in the result of each function.
      result: { ...merged, diagnostics: [...new Set(merged.diagnostics)] },
      rederived: [...new Set(checked.flatMap(({ rederived }) => rederived))],
      reused: checked.every(({ reused }) => reused),
      entries,
      headers: paths.flatMap((path) => this.seen.get(path) ?? []),
    };
  }

  entries(text: string, c: COptions, poll?: Poll): CEntry[] {
    this.seen.clear();
    const entries = this.file.entries(text, c, poll);
    // A file that is broken for a moment names no function, and should not cost their caches.
    const names = new Set(entries.map(({ name }) => name));
    if (!names.has(undefined)) this.warm = new Map([...this.warm].filter(([name]) => names.has(name)));
    return entries;
  }

  flowsOf(entry: CEntry, program: Program): Flows {
    return memoize(this.flows, program, () => new Flows(program, this.warmed(entry).flowCache));
  }

  private warmed(entry: CEntry): WarmEntry {
    const warm = memoize(this.warm, entry.name, () => new WarmEntry(entry));
    warm.entry = entry;
    return warm;
  }
}
