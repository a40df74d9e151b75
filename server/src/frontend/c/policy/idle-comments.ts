// Finds the comments that are meant as a `reveal`, an `output` or a `secret`, and are not read as one.
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { nearestName } from '../../../support/spelling';
import { isBuiltIn } from '../preprocess/files';
import type { Preprocessed } from '../preprocess/preprocessed';
import { commentsOf, markedTexts } from './comments';
import { keywordMeantBy, mayBeExpression, startsWithLevel } from './event-comment';

export interface IdleComment {
  readonly span: Span;
  readonly message: string;
}

const BY_CONDITION = 'an #if leaves this comment out, so it does not act: -D can bring it in';
const OUTSIDE = "this comment does not act, since it is not among a function's statements, or is in a macro's body";
const BAD_MARKER = "this comment does not act: start a line of it with exactly 'twinrun:'";
/** What may be a slip for `twinrun:`, and then a clause. */
const ATTEMPT = /(?<![\w'"`/.-]|['"`]\/[/*] ?)(t[a-z]{2,7}(?:[-_ ]run)?)\W{1,3}(?:reveal|output|secret) ([^\r\n]*)/gi;

const found = new WeakMap<Preprocessed, readonly IdleComment[]>();

export function idleCommentsIn(preprocessed: Preprocessed): readonly IdleComment[] {
  const { source } = preprocessed;
  return memoize(found, preprocessed, () =>
    [[undefined, source] as const, ...source.included].flatMap(([file, { text }]) =>
      file !== undefined && isBuiltIn(file) ? [] : [...unread(preprocessed, text, file), ...mistyped(text, file)],
    ),
  );
}

function unread({ comments, eventComments }: Preprocessed, text: string, file?: string): IdleComment[] {
  return markedTexts(text, file).flatMap(({ clauses, span, commentStart }) => {
    const keyword = keywordMeantBy(clauses);
    if (!keyword || eventComments.some((each) => each.start === commentStart && each.span.file === file)) return [];
    if (startsWithLevel(text, clauses)) return [];
    const isActive = comments.some((each) => each.span.start === commentStart && each.span.file === file);
    return { span, message: isActive ? OUTSIDE : BY_CONDITION };
  });
}

function mistyped(text: string, file?: string): IdleComment[] {
  if (!/tw[a-z]{1,3}[-_ ]?[ru]|t[a-z]{1,3}run/i.test(text)) return [];
  return [...text.matchAll(ATTEMPT)].flatMap(({ 0: whole, 1: marker, 2: rest, index: start }) => {
    const word = marker.toLowerCase().replace(/[-_ ]/, '');
    if ((word !== 'twinrun' && !nearestName(word, ['twinrun'])) || !mayBeExpression(rest.replace(/\*\/.*/, '')))
      return [];
    const holds = (span: Span): boolean => span.start <= start && start < span.end;
    if (![...commentsOf(text).comments.values()].flat().some(holds)) return [];
    const isRead = markedTexts(text).some(({ span }) => holds(span)) && /^twinrun\s*:/i.test(whole);
    const startsLine = /^[\s/*!]*$/.test(
      text.slice(text.lastIndexOf('\n', start) + 1, start).replace(/^.*?\/[/*]/, ''),
    );
    if (isRead && startsLine) return [];
    return {
      span: { start, end: start + whole.trimEnd().length, ...(file !== undefined && { file }) },
      message: BAD_MARKER,
    };
  });
}
