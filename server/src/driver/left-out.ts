// The warning `policy-left-out`, for each comment that is meant as a policy and is not checked.
import type { FunctionDescription } from '../frontend/c/entry-description';
import type { PolicyText } from '../frontend/c/policy/comments';
import { withoutEvents } from '../frontend/c/policy/event-comment';
import { type Lookalike, lookalikesIn } from '../frontend/c/policy/lookalikes';
import type { Preprocessed } from '../frontend/c/preprocess/preprocessed';
import type { Diagnostic } from '../support/diagnostic';
import { memoize } from '../support/lookup';
import type { SourceText } from '../support/source';

export interface LeftOut {
  /** Where it is in the main file. */
  readonly start: number;
  readonly warning: Diagnostic;
}

const BY_CONDITION = 'an #if leaves this policy out, so it is not checked: -D or twinrun.c.defines can bring it in';
const NOT_READ = 'this looks like a policy, but is not read as one';
const MESSAGES: Readonly<Record<Lookalike['flaw'], string>> = {
  marker: `${NOT_READ}: start it with exactly 'twinrun:'`,
  'no-marker': `${NOT_READ}: start it with 'twinrun:'`,
  'mid-line': `${NOT_READ}: put 'twinrun:' at the start of a line of the comment`,
  parted: `these clauses are not read, since a policy ends with its comment: join them to it, or start them with 'twinrun:'`,
};

/** In order. `policies` are those that the text holds, and `comments` those that no `#if` leaves out. */
export function leftOutOf(
  source: SourceText,
  policies: readonly PolicyText[],
  comments: Preprocessed['comments'],
): LeftOut[] {
  const active = new Set(comments.flatMap(({ span }) => (span.file ? [] : span.start)));
  const leftOut = ({ span }: PolicyText, message: string): LeftOut => ({
    start: span.start,
    warning: { severity: 'warning', code: 'policy-left-out', message, location: source.locate(span) },
  });
  return [
    ...withoutEvents(source.text, policies)
      .filter(({ commentStart }) => !active.has(commentStart))
      .map((policy) => leftOut(policy, BY_CONDITION)),
    ...lookalikesIn(source.text, policies).map((lookalike) => leftOut(lookalike, MESSAGES[lookalike.flaw])),
  ].sort((first, second) => first.start - second.start);
}

/** By the name of the first function of the main file that ends after each. */
export function byNextFunction(
  leftOut: readonly LeftOut[],
  functions: readonly FunctionDescription[],
): Map<string | undefined, LeftOut[]> {
  const own = functions.filter(({ span }) => span.file === undefined);
  const groups = new Map<string | undefined, LeftOut[]>();
  let next = 0;
  for (const each of leftOut) {
    while (next < own.length && own[next].span.end <= each.start) next++;
    if (next < own.length) memoize(groups, own[next].name, () => []).push(each);
  }
  return groups;
}

/** For when nothing is left to check. */
export function asErrors(leftOut: readonly LeftOut[]): Diagnostic[] {
  return leftOut.map(({ warning }) => ({ ...warning, severity: 'error' }));
}
