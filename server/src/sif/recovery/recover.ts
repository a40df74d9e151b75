import type { Span } from '../../program/source';
import type { Grammar } from '../../syntax/grammar';
import type { SyntaxItem } from '../../syntax/node';
import { moveProblem, shift, type Problem } from '../problem';
import { certain } from './guess';
import { repair } from './repair';
import { salvage } from './salvage';
import { isBoundary, isName, tokenize } from './tokens';

const MAX_ERRORS = 20;
/** Each error costs a pass over its piece of the text. This many characters bound the time that a huge piece takes. */
const SEARCH_BUDGET = 200_000;

export interface Recovery {
  /** Never empty. */
  readonly problems: readonly Problem[];
  /** What the text most likely means, for the editor. */
  readonly items: readonly SyntaxItem[];
}

/** Explains the errors of a tree that has some. Each procedure is repaired apart, so no mistake spills into the next. */
export function recover(grammar: Grammar, text: string, parsed: readonly SyntaxItem[]): Recovery {
  const problems: Problem[] = [];
  const groups: (readonly SyntaxItem[])[] = [];
  let budget = SEARCH_BUDGET;
  let done = 0;
  for (const { from, to } of brokenRuns(parsed)) {
    if (problems.length === MAX_ERRORS || budget <= 0) break;
    groups.push(parsed.slice(done, from));
    done = to;
    const region = { start: from === 0 ? 0 : parsed[from].origin, end: parsed.at(to)?.origin ?? text.length };
    for (const { start, end } of splitAtProcedures(text, region)) {
      const allowed = Math.min(MAX_ERRORS - problems.length, Math.ceil(budget / Math.max(1, end - start)));
      const piece = text.slice(start, allowed > 0 ? end : region.end);
      const found = allowed > 0 ? repair(grammar, piece, allowed) : { problems: [], edits: [] };
      problems.push(...found.problems.map((problem) => moveProblem(problem, (span) => shift(span, start))));
      groups.push(salvage(grammar, piece, start, found.edits));
      budget -= piece.length * found.problems.length;
      if (allowed <= 0) break;
    }
  }
  groups.push(parsed.slice(done));
  if (problems.length === 0) {
    const item = parsed.find(({ hasError }) => hasError);
    problems.push(
      certain('syntax-error', item ? shift(item.node, item.origin) : { start: 0, end: 0 }, 'this is not valid SIF')
        .problem,
    );
  }
  return { problems, items: groups.flat() };
}

/** Each runs from the item before a broken one, which may be its first half, up to the next sound procedure. */
function* brokenRuns(items: readonly SyntaxItem[]): Generator<{ from: number; to: number }> {
  let from = 0;
  let broken = false;
  for (const [index, { node, hasError }] of items.entries()) {
    if (hasError) broken = true;
    else if (node.kind === 'procedure') {
      if (broken) yield { from, to: index };
      broken = false;
      from = index + 1;
    } else if (!broken && node.kind !== 'comment') from = index;
  }
  if (broken) yield { from, to: items.length };
}

function* splitAtProcedures(text: string, region: Span): Generator<Span> {
  const tokens = tokenize(text.slice(region.start, region.end));
  let { start } = region;
  for (const [index, token] of tokens.entries()) {
    if (index === 0 || token.text !== 'proc' || !isName(tokens[index + 1])) continue;
    if (!token.startsLine && !isBoundary(tokens[index - 1])) continue;
    const end = region.start + token.start;
    yield { start, end };
    start = end;
  }
  yield { start, end: region.end };
}
