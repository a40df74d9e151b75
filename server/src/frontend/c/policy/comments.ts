import { memoizeLatest } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { lexComments, SPACE } from '../preprocess/tokens';

/** The clauses of one policy as written. */
export interface PolicyText {
  /** From `twinrun:` to the last clause. */
  readonly span: Span;
  /** As long as `span`, with what belongs to the comment blanked out. */
  readonly clauses: string;
  /** Where the comment that holds `twinrun:` starts. */
  readonly commentStart: number;
  /** Where its last comment's text ends, blanks included. */
  readonly commentEnd: number;
}

/** It takes in what only looks right, which is then an error: a policy that is passed over would go unnoticed. */
const MARKER = /^([\t\v\f\p{Zs}\p{Cf}/*!]*)twinrun[\t\v\f\p{Zs}\p{Cf}]*[:：]/imu;
const ONE_LINE_END = new RegExp(`^${SPACE}*(?:\\r\\n?|\\n)${SPACE}*$`, 'u');
const SLASHES = new RegExp(`^${SPACE}*//[/!]*`, 'gmu');
const STARS = new RegExp(String.raw`^${SPACE}*\*+(?=\s|$|twinrun)|(?<!\*)\*+(?![^])`, 'gmu');
const PLAIN_MARKER = new RegExp(`^${SPACE}*twinrun${SPACE}*:`, 'gimu');
const STARTS_CONTRACT = /^[\s;]*extern(?![\p{L}\d_])/u;
const LEVEL_NAMED_EXTERN = /\bextern ?<|< ?extern\b/;
const blank = (text: string): string => ' '.repeat(text.length);

/** Several steps of a check ask about the same text. */
export const commentsOf = memoizeLatest(lexComments);

/** The policies in a text, whatever its `#if`s say. */
export function policyTexts(text: string, file?: string): PolicyText[] {
  return markedTexts(text, file).filter((each) => !isContract(each, text));
}

export function contractTexts(text: string, file?: string): PolicyText[] {
  return markedTexts(text, file).filter((each) => isContract(each, text));
}

/** In a file that has a level by the name `extern`, the word keeps that meaning. A comment with no end may hide policies. */
function isContract({ clauses, commentStart }: PolicyText, text: string): boolean {
  if (commentsOf(text).openComment?.start === commentStart) return false;
  return STARTS_CONTRACT.test(clauses) && !LEVEL_NAMED_EXTERN.test(text);
}

/**
 * Each runs from `twinrun:`, at the start of a comment's line, to the end of the comment. `//` comments on consecutive
 * lines are one comment.
 */
export function markedTexts(text: string, file?: string): PolicyText[] {
  if (!/twinrun/i.test(text)) return [];
  const { comments, openComment } = commentsOf(text);
  const spans = [...comments.values()].flat();
  const policies: PolicyText[] = [];
  const isLineComment = (span: Span): boolean => text[span.start + 1] === '/';
  if (openComment) spans.push({ start: openComment.start, end: text.length + '*/'.length });

  for (let index = 0; index < spans.length; index++) {
    const first = spans[index];
    const marker = MARKER.exec(text.slice(first.start, first.end));
    if (!marker) continue;
    const continues = (next: Span | undefined): boolean =>
      next !== undefined && isLineComment(next) && ONE_LINE_END.test(text.slice(spans[index].end, next.start));
    while (isLineComment(first) && continues(spans[index + 1])) index++;

    const start = first.start + marker.index + marker[1].length;
    const commentEnd = isLineComment(first) ? spans[index].end : first.end - '*/'.length;
    const clauses = withoutDecoration(text.slice(start, commentEnd), isLineComment(first)).trimEnd();
    const span = { start, end: start + clauses.length, ...(file !== undefined && { file }) };
    policies.push({ span, clauses, commentStart: first.start, commentEnd });
  }
  return policies;
}

function withoutDecoration(written: string, isLineComment: boolean): string {
  const plain = written.replace(isLineComment ? SLASHES : STARS, blank);
  return plain.replace(PLAIN_MARKER, (marker) => `${blank(marker.slice(1))};`);
}
