import type { CancellationToken, Hover } from 'vscode-languageserver';
import type { Span } from '../../support/source';
import type { CheckResult } from '../../verify/result';
import { describeScope } from '../../verify/scope-text';
import type { Context } from '../context';
import type { Cursor } from '../cursor';
import { lacksPolicy, type OpenDocument } from '../documents';
import { isOnPath, rangeOf } from '../spans';
import { eventsAt } from '../text/event-cards';
import { render } from '../text/markup';
import { wordAt } from '../text/plain';
import { askAt } from './ask';

const MAX_ENTRIES_SHOWN = 4;

/** What a policy's verdict covers, or what a name may depend on. Its declaration is left to the C tooling. */
export async function hoverInC(context: Context, cursor: Cursor, token: CancellationToken): Promise<Hover | null> {
  const { document } = cursor;
  const word = wordAt(document.text.getText(), cursor.offset);
  if (lacksPolicy(document) || word.start === word.end) return null;
  const formats = context.client.capabilities.textDocument?.hover?.contentFormat;
  const covered = scopeAt(context, document, word) ?? givenAt(context, document, word);
  if (covered)
    return { contents: render({ comment: [], paragraphs: covered }, formats), range: rangeOf(document, word) };
  const found = (await askAt(context, { document, offset: word.start }, 'dependence', token)) ?? [];
  const { entries = [], result: merged } = context.checks.standingOf(document) ?? {};
  const events = eventsAt(document, word, merged?.leaks);
  if (found.length === 0 && events.length === 0) return null;
  const paragraphs = found.slice(0, MAX_ENTRIES_SHOWN).flatMap(({ entry, words, hasSecret }) => {
    const result = entries.find(({ name }) => name === entry)?.result;
    return [
      `twinrun, under the policy of '${entry}': ${words}`,
      ...(hasSecret ? verdictOn(document, word, result) : []),
    ];
  });
  return {
    contents: render({ comment: [], paragraphs: [...events, ...paragraphs] }, formats),
    range: rangeOf(document, word),
  };
}

/** For a word of a policy that has a verdict. */
function scopeAt(context: Context, document: OpenDocument, word: Span): string[] | undefined {
  if (!document.c?.policies.some(({ span }) => span.start <= word.start && word.end <= span.end)) return undefined;
  const line = document.text.positionAt(word.start).line + 1;
  const entries = context.checks.standingOf(document)?.entries ?? [];
  const entry = entries.find(({ anchor }) => anchor.line <= line && line <= anchor.endLine);
  if (entry?.name === undefined || entry.result.verdict === 'error') return undefined;
  const { verdict, property, scope } = entry.result;
  return [`twinrun: '${entry.name}' is ${verdict} (property ${property})`, ...describeScope(scope)];
}

/** For the name of a function whose policies are in twinrun.json, where its reader does not see them. */
function givenAt(context: Context, document: OpenDocument, word: Span): string[] | undefined {
  const { line, character } = document.text.positionAt(word.start);
  const entries = (context.checks.standingOf(document)?.entries ?? []).filter(
    ({ given, anchor }) =>
      given !== undefined &&
      anchor.line === line + 1 &&
      anchor.column <= character + 1 &&
      character + 1 < anchor.endColumn,
  );
  if (entries.length === 0) return undefined;
  return entries
    .slice(0, MAX_ENTRIES_SHOWN)
    .flatMap(({ name, given, result: { verdict, property, scope } }) => [
      `twinrun.json gives '${name}' the policy: ${given}`,
      verdict === 'error' ? 'It could not be checked.' : `twinrun: '${name}' is ${verdict} (property ${property})`,
      ...describeScope(scope),
    ]);
}

function verdictOn(document: OpenDocument, word: Span, result?: CheckResult): string[] {
  if (result?.verdict === 'secure')
    return [`The function meets its policy (property ${result.property}).`, ...describeScope(result.scope)];
  if (result?.verdict !== 'insecure') return ['There is no verdict for this version.'];
  return result.leaks
    .filter((leak) => isOnPath(document, word, leak))
    .map(({ message }) => `On the path of a leak: ${message}.`);
}
