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
import type { Grammar } from '../frontend/syntax/grammar';
import { stoppedWhileReading } from '../verify/limit-warning';
import type { Compiled } from './compiled';
import { internalError } from './failure';
import { asErrors, byNextFunction, type LeftOut, leftOutOf } from './left-out';
import { functionNamed } from './named-function';
import type { COptions, Overrides } from './options';
import { NO_SCOPE, scopeOf } from './scope';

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
  readonly weakDefinitions: readonly string[];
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

  /** Empty only for a file with nothing that looks like a policy. Never throws. */
  entries(text: string, options: COptions, poll?: Poll): CEntry[] {
    if (options.entry === undefined && policyTexts(text).length === 0) {
      const source = new SourceText(text);
      const leftOut = leftOutOf(source, [], []);
      return leftOut.length > 0 ? [failed(source, asErrors(leftOut))] : [];
    }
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
    const { weakDefinitions } = this.unit;
    return (this.last = { text, options, files, preprocessed, weakDefinitions });
  }

  private findEntries(reading: Reading, poll?: Poll): CEntry[] {
    const { text, options, preprocessed } = reading;
    const { source, warnings } = preprocessed;
    const diagnostics = hasErrors(preprocessed.diagnostics) ? preprocessed.diagnostics : preprocessed.outlineErrors();
    if (hasErrors(diagnostics)) return [failed(source, [...diagnostics, ...warnings], options.entry)];
    const functions = this.unit.functions(poll);
    const leftOut = options.policy === undefined ? leftOutOf(source, policyTexts(text), preprocessed.comments) : [];
    const leftOutAbove = byNextFunction(leftOut, functions);
    if (options.entry !== undefined) return this.namedEntries(options.entry, reading, functions, leftOutAbove, poll);

    // A header's own policies are checked with the header, not with each file that includes it.
    const found = findPolicies(preprocessed, functions, poll).filter(({ span, entry }) => !span.file || !entry);
    if (found.length === 0) return [failed(source, [...asErrors(leftOut), ...warnings])];
    // What stands above no function that is checked is told with the first.
    const placed = new Set(found.flatMap(({ entry }) => leftOutAbove.get(entry) ?? []));
    const others = leftOut.filter((each) => !placed.has(each));
    return found.map((policy, index) =>
      this.entryFor(policy, reading, [...(leftOutAbove.get(policy.entry) ?? []), ...(index === 0 ? others : [])]),
    );
  }

  private namedEntries(
    given: string,
    reading: Reading,
    all: FunctionDescription[],
    leftOutAbove: ReadonlyMap<string | undefined, readonly LeftOut[]>,
    poll?: Poll,
  ): CEntry[] {
    const { preprocessed } = reading;
    const { source, warnings } = preprocessed;
    const named = functionNamed(given, all, preprocessed);
    if ('error' in named) return [failed(source, [named.error, ...warnings], given)];
    const { name, nameSpan } = named.definition;
    const leftOut = leftOutAbove.get(name) ?? [];
    const found = source.included.has(POLICY_OPTION)
      ? [givenPolicy(preprocessed, named.definition, poll)]
      : findPolicies(preprocessed, all, poll).filter(({ entry }) => entry === name || entry === undefined);
    if (found.length > 0) return found.map((policy) => this.entryFor(policy, reading, policy.entry ? leftOut : []));
    const message = `${quote(given)} has no policy: write a 'twinrun:' comment above it, or give --policy`;
    const error: Diagnostic = { severity: 'error', code: 'no-policy', message, location: source.locate(nameSpan) };
    return [failed(source, [error, ...leftOut.map(({ warning }) => warning)], name)];
  }

  private entryFor(
    found: FoundPolicy,
    { preprocessed, weakDefinitions }: Reading,
    leftOut: readonly LeftOut[],
  ): CEntry {
    const { entry: name, span, policy } = found;
    const { source } = preprocessed;
    const warnings = [...leftOut.map(({ warning }) => warning), ...preprocessed.warnings];
    if (!policy) return { ...failed(source, [...found.diagnostics, ...warnings], name), span };
    let last: Compiled | undefined;
    const compile = ({ property = policy.property ?? 'ti' }: Overrides, poll?: Poll): Compiled => {
      if (last?.property === property) return last;
      try {
        const { program, diagnostics, entry } = this.unit.compile(policy, { property, poll });
        const scope = program ? scopeOf({ program, entry, policy, preprocessed, weakDefinitions }) : NO_SCOPE;
        last = { source, width: C_WIDTH, property, program, entry, scope, diagnostics: [...diagnostics, ...warnings] };
        return last;
      } catch (thrown) {
        const reason = thrown instanceof LimitError ? stoppedWhileReading(thrown.limit) : internalError(thrown);
        return { source, width: C_WIDTH, property, scope: NO_SCOPE, diagnostics: [reason] };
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
    compile: ({ property = 'ti' }) => ({
      source,
      diagnostics: [...diagnostics],
      width: C_WIDTH,
      property,
      scope: NO_SCOPE,
    }),
  };
}
