// Which policies of a C file are checked: those in its comments, those of twinrun.json, or the one of `--policy`.
import type { FunctionDescription } from '../frontend/c/entry-description';
import { policyTexts } from '../frontend/c/policy/comments';
import { findPolicies, type FoundPolicy, givenPolicy } from '../frontend/c/policy/find';
import { asHarness, HARNESS_ENTRY } from '../frontend/c/policy/harness';
import { parsePolicy } from '../frontend/c/policy/parse';
import type { Poll } from '../support/budget';
import type { Diagnostic } from '../support/diagnostic';
import { quote } from '../support/wording';
import type { Span } from '../support/source';
import type { Reading } from './c-reading';
import { asErrors, byNextFunction, type LeftOut, leftOutOf } from './left-out';
import { functionNamed } from './named-function';
import type { COptions } from './options';
import { noteAt, type Place } from './project/problem';
import type { Clauses, ProjectCheck } from './project/project-file';

/** A policy, or what keeps one from being found. */
export interface Chosen extends Partial<FoundPolicy> {
  readonly diagnostics: readonly Diagnostic[];
  readonly leftOut?: readonly LeftOut[];
  /** For a policy of twinrun.json: its clauses, and the name of its function in the source. */
  readonly given?: { readonly clauses: string; readonly nameSpan: Span };
}

export class PolicyChoice {
  private readonly leftOut: readonly LeftOut[];
  private readonly leftOutAbove: ReadonlyMap<string | undefined, readonly LeftOut[]>;
  private found?: readonly FoundPolicy[];

  constructor(
    private readonly reading: Reading,
    private readonly functions: readonly FunctionDescription[],
    private readonly poll?: Poll,
  ) {
    const { text, policy, preprocessed } = reading;
    this.leftOut = policy === undefined ? leftOutOf(preprocessed.source, policyTexts(text), preprocessed.comments) : [];
    this.leftOutAbove = byNextFunction(this.leftOut, functions);
  }

  choose({ entry, part, isHarness }: COptions): Chosen[] {
    if (isHarness) return [this.harness()];
    const checks = this.reading.project.checksOf(this.reading.path);
    if (entry !== undefined) return this.named(entry, checks);
    if (typeof part === 'number') return this.ofProject(checks[part]);
    return [...this.ofComments(), ...(part ? [] : checks.flatMap((check) => this.ofProject(check)))];
  }

  private get commented(): readonly FoundPolicy[] {
    return (this.found ??= findPolicies(this.reading.preprocessed, this.functions, this.poll));
  }

  private ofComments(): Chosen[] {
    const { leftOut, leftOutAbove } = this;
    // A header's own policies are checked with the header, not with each file that includes it.
    const found = this.commented.filter(({ span, entry }) => !span.file || !entry);
    if (found.length === 0) return leftOut.length > 0 ? [{ diagnostics: asErrors(leftOut) }] : [];
    // What stands above no function that is checked is told with the first.
    const placed = new Set(found.flatMap(({ entry }) => leftOutAbove.get(entry) ?? []));
    const others = leftOut.filter((each) => !placed.has(each));
    return found.map((policy, index) => ({
      ...policy,
      leftOut: [...(leftOutAbove.get(policy.entry) ?? []), ...(index === 0 ? others : [])],
    }));
  }

  /** What a check leaves to a comment of the file itself is among the results of the comments. */
  private ofProject({ file, entry, policy, harness }: ProjectCheck): Chosen[] {
    if (harness) return [this.harness(policy, harness)];
    const error = (code: string, message: string): Chosen[] => [
      { entry: entry?.value, diagnostics: [noteAt('error', code, message, entry ?? file.place).diagnostic] },
    ];
    if (!entry)
      return this.ofComments().length > 0
        ? []
        : error('no-policy', `this file has no policy: add 'entry' and 'policy'`);
    const { preprocessed } = this.reading;
    const named = functionNamed(entry.value, this.functions, preprocessed);
    if ('error' in named) return error(named.error.code, named.error.message);
    const { name, nameSpan } = named.definition;
    if (!policy) {
      const found = this.commented.filter((each) => each.entry === name);
      if (found.length > 0) return found.filter(({ span }) => span.file);
      return error('no-policy', `${quote(entry.value)} has no 'twinrun:' comment: add 'policy'`);
    }
    const { span, text: clauses } = policy;
    const site = { entry: name, preprocessed, offset: preprocessed.offsetOf(nameSpan), poll: this.poll };
    return [
      {
        entry: name,
        span,
        given: { clauses: oneLine(clauses), nameSpan },
        ...parsePolicy([{ span, clauses }], site),
      },
    ];
  }

  /** The arguments are those of a check in twinrun.json. */
  private harness(clauses?: Clauses, place?: Place): Chosen {
    const { preprocessed, policy } = this.reading;
    const main = this.functions.find(({ name }) => name === HARNESS_ENTRY);
    if (!main) {
      const message = "a harness needs a 'main', and this file has none: if an #if leaves it out, use -D";
      return { entry: HARNESS_ENTRY, diagnostics: [noteAt('error', 'unknown-entry', message, place).diagnostic] };
    }
    const { name: entry, nameSpan: span } = main;
    const site = { entry, preprocessed, offset: preprocessed.offsetOf(span), poll: this.poll };
    const added =
      policy === undefined
        ? parsePolicy([clauses ? { span: clauses.span, clauses: clauses.text } : { span, clauses: 'startup' }], site)
        : givenPolicy(preprocessed, main, this.poll);
    const given = place && { clauses: clauses ? `harness; ${oneLine(clauses.text)}` : 'harness', nameSpan: span };
    return { entry, span, given, ...added, policy: added.policy && asHarness(added.policy) };
  }

  private named(given: string, checks: readonly ProjectCheck[]): Chosen[] {
    const { preprocessed, policy } = this.reading;
    const named = functionNamed(given, this.functions, preprocessed);
    if ('error' in named) return [{ entry: given, diagnostics: [named.error] }];
    if (policy !== undefined) return [givenPolicy(preprocessed, named.definition, this.poll)];
    const { name, nameSpan } = named.definition;
    const leftOut = this.leftOutAbove.get(name) ?? [];
    const found = [
      ...this.commented
        .filter(({ entry }) => entry === name || entry === undefined)
        .map((each) => (each.entry ? { ...each, leftOut } : each)),
      ...checks
        .flatMap((check) => (check.policy || check.harness ? this.ofProject(check) : []))
        .filter(({ entry }) => entry === name),
    ];
    if (found.length > 0) return found;
    const message = `${quote(given)} has no policy: write a 'twinrun:' comment above it, or give --policy`;
    const location = preprocessed.source.locate(nameSpan);
    return [{ entry: name, leftOut, diagnostics: [{ severity: 'error', code: 'no-policy', message, location }] }];
  }
}

function oneLine(clauses: string): string {
  return clauses.replaceAll(/\\ *\n/g, '').replace(/\s+/g, ' ');
}
