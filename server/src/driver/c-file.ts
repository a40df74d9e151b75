import { isDeepStrictEqual } from 'node:util';
import { CUnit, type FunctionDescription } from '../frontend/c/compile';
import { policyTexts } from '../frontend/c/policy/comments';
import { findPolicies, type FoundPolicy, givenPolicy, POLICY_OPTION } from '../frontend/c/policy/find';
import { preprocess } from '../frontend/c/preprocess/preprocess';
import type { FileCache, Preprocessed, ReadFile } from '../frontend/c/preprocess/preprocessed';
import { LimitError, type Poll } from '../support/budget';
import type { Diagnostic } from '../support/diagnostic';
import { SourceText, type Span } from '../support/source';
import { hasErrors } from '../frontend/sif/diagnostics';
import { quote } from '../support/wording';
import { nearestName } from '../support/spelling';
import type { Grammar } from '../frontend/syntax/grammar';
import { stoppedWhileReading } from '../verify/limit-warning';
import type { Compiled } from './compiled';
import { internalError } from './failure';
import type { COptions, Overrides } from './options';

/** The bits of C's `int`. */
export const C_WIDTH = 32;

/** One thing to report on: a function with a policy, or else what keeps one from being found. */
export interface CEntry {
  readonly name?: string;
  /** Of its policy. */
  readonly span?: Span;
  /** Never throws. It works until the file is next read. */
  compile(overrides: Overrides, poll?: Poll): Compiled;
}

interface Reading {
  readonly text: string;
  readonly options: COptions;
  readonly files: ReadonlyMap<string, ReturnType<ReadFile>>;
  readonly preprocessed: Preprocessed;
  entries?: CEntry[];
}

/** Takes one version of a C file after another through the front end. */
export class CFile {
  private readonly cache: FileCache = new Map();
  private unit: CUnit;
  private last?: Reading;

  constructor(
    private readonly grammar: Grammar,
    private readonly readFile: ReadFile,
  ) {
    this.unit = new CUnit(grammar);
  }

  /** The files that the last reading looked for, found or not. */
  get paths(): readonly string[] | undefined {
    return this.last?.preprocessed.paths;
  }

  /** Empty only for a file with no policy. Never throws. */
  entries(text: string, options: COptions, poll?: Poll): CEntry[] {
    if (options.entry === undefined && policyTexts(text).length === 0) return [];
    try {
      const reading = this.read(text, options, poll);
      return (reading.entries ??= this.findEntries(reading, poll));
    } catch (thrown) {
      return [failed(new SourceText(text), [this.recover(thrown)])];
    }
  }

  /** Those that the file itself defines, as far as they can be made out. */
  functions(text: string, options: COptions, poll?: Poll): FunctionDescription[] {
    try {
      this.read(text, options, poll);
      return this.unit.functions(poll).filter(({ span }) => span.file === undefined);
    } catch (thrown) {
      this.recover(thrown);
      return [];
    }
  }

  dispose(): void {
    this.unit.dispose();
  }

  private read(text: string, options: COptions, poll?: Poll): Reading {
    const { last } = this;
    const isSame = last?.text === text && isDeepStrictEqual(last.options, options);
    if (isSame && [...last.files].every(([path, held]) => isDeepStrictEqual(this.readFile(path), held))) return last;
    this.last = undefined;
    const files = new Map<string, ReturnType<ReadFile>>();
    const readFile: ReadFile = (path) => files.set(path, this.readFile(path)).get(path);
    const attachments = new Map(options.policy === undefined ? [] : [[POLICY_OPTION, options.policy]]);
    const preprocessed = preprocess(text, { ...options, readFile, attachments, cache: this.cache, poll });
    this.unit.update(preprocessed, poll);
    return (this.last = { text, options, files, preprocessed });
  }

  private findEntries({ text, options, preprocessed }: Reading, poll?: Poll): CEntry[] {
    const { source } = preprocessed;
    const diagnostics = hasErrors(preprocessed.diagnostics) ? preprocessed.diagnostics : preprocessed.outlineErrors();
    if (hasErrors(diagnostics)) return [failed(source, diagnostics, options.entry)];
    const functions = this.unit.functions(poll);
    if (options.entry !== undefined) return this.namedEntries(options.entry, preprocessed, functions, poll);

    // A header's own policies are checked with the header, not with each file that includes it.
    const found = findPolicies(preprocessed, functions, poll).filter(({ span, entry }) => !span.file || !entry);
    const active = new Set(preprocessed.comments.flatMap(({ span }) => (span.file ? [] : span.start)));
    const leftOut = policyTexts(text)
      .filter(({ commentStart }) => !active.has(commentStart))
      .map(({ span }): Diagnostic => {
        const message = 'an #if leaves this policy out, so it is not checked: -D or twinrun.c.defines can bring it in';
        const location = source.locate(span);
        return { severity: found.length > 0 ? 'warning' : 'error', code: 'policy-left-out', message, location };
      });
    if (found.length === 0) return [failed(source, leftOut)];
    return found.map((policy, index) => this.entryFor(policy, source, index === 0 ? leftOut : []));
  }

  private namedEntries(name: string, preprocessed: Preprocessed, all: FunctionDescription[], poll?: Poll): CEntry[] {
    const { source } = preprocessed;
    const definition = all.find((candidate) => candidate.name === name);
    if (!definition) {
      const nearest = nearestName(
        name,
        all.map((candidate) => candidate.name),
      );
      const advice = nearest ? `did you mean '${nearest}'?` : 'if an #if leaves it out, use -D';
      const message = `no function ${quote(name)} has a body here: ${advice}`;
      return [failed(source, [{ severity: 'error', code: 'unknown-entry', message }], name)];
    }
    const found = source.included.has(POLICY_OPTION)
      ? [givenPolicy(preprocessed, definition, poll)]
      : findPolicies(preprocessed, all, poll).filter(({ entry }) => entry === name || entry === undefined);
    if (found.length > 0) return found.map((policy) => this.entryFor(policy, source));
    const message = `${quote(name)} has no policy: write a 'twinrun:' comment above it, or give --policy`;
    const location = source.locate(definition.nameSpan);
    return [failed(source, [{ severity: 'error', code: 'no-policy', message, location }], name)];
  }

  private entryFor(found: FoundPolicy, source: SourceText, warnings: readonly Diagnostic[] = []): CEntry {
    const { entry: name, span, policy } = found;
    if (!policy) return { ...failed(source, [...found.diagnostics, ...warnings], name), span };
    let last: Compiled | undefined;
    const compile = ({ property = policy.property ?? 'ti' }: Overrides, poll?: Poll): Compiled => {
      if (last?.property === property) return last;
      try {
        const { program, diagnostics, entry } = this.unit.compile(policy, { property, poll });
        last = { source, width: C_WIDTH, property, program, entry, diagnostics: [...diagnostics, ...warnings] };
        return last;
      } catch (thrown) {
        const reason = thrown instanceof LimitError ? stoppedWhileReading(thrown.limit) : internalError(thrown);
        return { source, width: C_WIDTH, property, diagnostics: [reason] };
      }
    };
    return { name, span, compile };
  }

  /** A half-applied update must not taint the next one. */
  private recover(thrown: unknown): Diagnostic {
    this.last = undefined;
    if (thrown instanceof LimitError) return stoppedWhileReading(thrown.limit);
    this.unit.dispose();
    this.unit = new CUnit(this.grammar);
    return internalError(thrown);
  }
}

export function failed(source: SourceText, diagnostics: readonly Diagnostic[], name?: string): CEntry {
  return {
    name,
    compile: ({ property = 'ti' }) => ({ source, diagnostics: [...diagnostics], width: C_WIDTH, property }),
  };
}
