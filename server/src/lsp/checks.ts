import { isDeepStrictEqual } from 'node:util';
import { Emitter } from 'vscode-languageserver';
import { undecided } from '../driver/failure';
import type { CheckOptions } from '../driver/options';
import { hasErrors } from '../frontend/sif/diagnostics';
import type { CheckResult, Verdict } from '../verify/result';
import type { Leak } from '../witness/leak';
import { hasChanged, holds, type SeenHeader } from './c/headers';
import type { EntryResult } from './c/merge';
import { digestOf } from './digest';
import { type Documents, lacksPolicy, type OpenDocument } from './documents';
import { exactIdentity, pathOf } from './paths';
import type { LeakReference, CheckState } from './protocol';
import type { SettingsStore } from './settings';
import type { WorkerPool } from './worker/pool';

/** What is known of the current version of a document. */
export interface Standing {
  readonly document: OpenDocument;
  readonly options: CheckOptions;
  readonly state: CheckState;
  /** Absent while `checking` or `stale`, and with `no-policy`. */
  readonly result?: CheckResult;
  readonly rederived?: readonly string[];
  readonly reused?: boolean;
  /** For C: the result of each function, and the files that were read. */
  readonly entries?: readonly EntryResult[];
  readonly headers?: readonly SeenHeader[];
  /** The paths of those headers that are open in the editor with another text than the check read. */
  readonly unsavedHeaders?: readonly string[];
  /** Present once a check has ended. See `Status.resultId`. */
  readonly resultId?: string;
}

/** The pause before a check is repeated because a header changed under it, as it may again during a build. */
const REPEAT_MS = 100;

const STATES: Record<Verdict, CheckState> = {
  secure: 'secure',
  insecure: 'leaks',
  unknown: 'unknown',
  error: 'errors',
};

/** Runs at most one check for each document, and tells the features how it stands. */
export class Checks {
  private readonly standings = new Map<OpenDocument, Standing>();
  private readonly running = new Map<OpenDocument, AbortController>();
  private readonly changed = new Emitter<Standing>();
  private readonly progressed = new Emitter<{ document: OpenDocument; message: string }>();
  private readonly derived = new Emitter<Standing>();
  readonly onDidChange = this.changed.event;
  readonly onProgress = this.progressed.event;
  /** Still `checking`, but now with `rederived`. */
  readonly onDidDerive = this.derived.event;

  constructor(
    private readonly pool: WorkerPool,
    private readonly documents: Documents,
    private readonly settings: SettingsStore,
  ) {}

  standingOf(document: OpenDocument): Standing | undefined {
    return this.standings.get(document);
  }

  /** The options of the last check, which may have had a mode of its own. */
  optionsOf(document: OpenDocument): CheckOptions {
    return (this.standings.get(document) ?? document).options;
  }

  leaksOf(document: OpenDocument): readonly Leak[] {
    return this.standings.get(document)?.result?.leaks ?? [];
  }

  referenceTo(document: OpenDocument, leak: Leak): LeakReference {
    const { uri, text } = document;
    const index = this.leaksOf(document).indexOf(leak);
    return { uri, version: text.version, index, resultId: this.standings.get(document)?.resultId };
  }

  /** Replaces whatever is running or known with a new check. */
  start(document: OpenDocument, { mode = document.options.mode, delayMs = 0 } = {}): void {
    if (hasErrors(document.compilation.diagnostics) || lacksPolicy(document)) return this.invalidate(document);
    const options = { ...document.options, mode };
    this.settle({ document, options, state: 'checking' });
    const controller = new AbortController();
    this.running.set(document, controller);
    if (delayMs === 0) return void this.run(document, options, controller.signal);
    const timer = setTimeout(() => void this.run(document, options, controller.signal), delayMs);
    controller.signal.addEventListener('abort', () => clearTimeout(timer));
  }

  /** Drops whatever is running or known. Errors of the front end need no check, so they stand at once. */
  invalidate(document: OpenDocument): void {
    const { compilation, options } = document;
    if (lacksPolicy(document)) this.settle({ document, options, state: 'no-policy' });
    else if (!hasErrors(compilation.diagnostics)) this.settle({ document, options, state: 'stale' });
    else this.settle({ document, options, state: 'errors', result: undecided(compilation, options) });
  }

  /** Drops a result whose headers are no longer as they were, and checks again unless that is left to the user. */
  dropIfOutdated(document: OpenDocument, isChanged = hasChanged): void {
    if (!this.standings.get(document)?.headers?.some((header) => isChanged(header))) return;
    if (document.settings.check === 'manual') this.invalidate(document);
    else this.start(document);
  }

  /** Brings each result's `unsavedHeaders` up to date with the open documents. */
  noteUnsavedHeaders(): void {
    for (const standing of this.standings.values()) {
      if (!standing.headers) continue;
      const unsavedHeaders = this.unsavedAmong(standing.headers);
      if (!isDeepStrictEqual(unsavedHeaders, standing.unsavedHeaders)) this.settle({ ...standing, unsavedHeaders });
    }
  }

  cancel(document: OpenDocument): void {
    const standing = this.standings.get(document);
    if (standing?.state !== 'checking') return;
    const message = 'the check was cancelled, so nothing is proved; edit, save or verify the file to check it again';
    const result = undecided(document.compilation, standing.options, {
      severity: 'warning',
      code: 'cancelled',
      message,
    });
    this.settle({ ...standing, state: 'cancelled', result });
  }

  /** Stops the running check, and says nothing: a new standing must follow. */
  abort(document: OpenDocument): void {
    this.running.get(document)?.abort();
    this.running.delete(document);
  }

  forget(document: OpenDocument): void {
    this.abort(document);
    this.standings.delete(document);
    this.pool.release(document.uri);
  }

  private async run(document: OpenDocument, options: CheckOptions, signal: AbortSignal): Promise<void> {
    // An answer that changes the document's settings aborts the signal.
    while (this.settings.request) await this.settings.request;
    if (signal.aborted) return;
    const onProgress = (message: string): void => this.progressed.fire({ document, message });
    const onRules = (rederived: readonly string[]): void =>
      this.derived.fire({ document, options, state: 'checking', rederived });
    const input = { text: document.text.getText(), options, c: document.c?.options };
    const outcome = await this.pool.run({ uri: document.uri, task: 'check', input, signal, onProgress, onRules });
    // The one place where stale results are dropped: every edit, new setting, cancel and close aborts the signal.
    if (signal.aborted) return;
    this.running.delete(document);
    const output = outcome.output ?? { result: undecided(document.compilation, options, outcome.failure) };
    const headers = outcome.output?.headers;
    if (headers?.some(hasChanged)) return this.start(document, { mode: options.mode, delayMs: REPEAT_MS });
    this.settle({
      document,
      options,
      state: STATES[output.result.verdict],
      ...output,
      unsavedHeaders: headers && this.unsavedAmong(headers),
      resultId: resultIdOf(document, output.result, headers),
    });
  }

  private unsavedAmong(headers: readonly SeenHeader[]): string[] {
    const byIdentity = new Map(
      headers.filter(({ access }) => access === 'source').map((header) => [header.identity, header]),
    );
    return this.documents.all().flatMap(({ uri, text, c }) => {
      const header = c && pathOf(uri) !== undefined ? byIdentity.get(exactIdentity(c.options.path)) : undefined;
      return header && !holds(header, text.getText()) ? header.path : [];
    });
  }

  private settle(standing: Standing): void {
    this.abort(standing.document);
    this.standings.set(standing.document, standing);
    this.changed.fire(standing);
  }
}

/** The mode and the limits count only through the leaks that they found. */
function resultIdOf({ text, c }: OpenDocument, result: CheckResult, headers: readonly SeenHeader[] = []): string {
  const { width, property, leaks } = result;
  const code = [text.getText(), c?.options, headers.map(({ path, digest }) => [path, digest])];
  return digestOf([code, width, property, leaks.map(({ kind, message, location }) => [kind, message, location])]);
}
