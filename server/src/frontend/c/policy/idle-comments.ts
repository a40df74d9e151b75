// Finds the comments that are meant as a `reveal`, an `output` or a `secret`, and are not read as one.
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { nearestName } from '../../../support/spelling';
import { countWhile } from '../parse/tokens';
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
/** A quick test that most texts fail. */
const NEAR_MARKER = /tw[a-z]{1,3}[-_ ]?[ru]|t[a-z]{1,3}run/i;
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
  const texts = markedTexts(text, file).filter(({ clauses }) => keywordMeantBy(clauses));
  if (texts.length === 0) return [];
  const met = new Set(eventComments.flatMap(({ start, span }) => (span.file === file ? start : [])));
  const active = new Set(comments.flatMap(({ span }) => (span.file === file ? span.start : [])));
  return texts
    .filter(({ clauses, commentStart }) => !met.has(commentStart) && !startsWithLevel(text, clauses))
    .map(({ span, commentStart }) => ({ span, message: active.has(commentStart) ? OUTSIDE : BY_CONDITION }));
}

function mistyped(text: string, file?: string): IdleComment[] {
  if (!NEAR_MARKER.test(text)) return [];
  let comments: readonly Span[] | undefined;
  return [...text.matchAll(ATTEMPT)].flatMap(({ 0: whole, 1: marker, 2: rest, index: start }) => {
    const word = marker.toLowerCase().replace(/[-_ ]/, '');
    if (word !== 'twinrun' && !nearestName(word, ['twinrun'])) return [];
    comments ??= [...commentsOf(text).comments.values()].flat();
    const comment = comments[countWhile(comments, ({ end }) => end <= start)];
    if (!comment || comment.start > start || !mayBeExpression(rest.replace(/\*\/.*/, ''))) return [];
    const before = text.slice(Math.max(comment.start, text.lastIndexOf('\n', start) + 1), start);
    if (/^[\s/*!]*$/.test(before) && /^twinrun\s*:/i.test(whole)) return [];
    const span = { start, end: start + whole.trimEnd().length, ...(file !== undefined && { file }) };
    return { span, message: BAD_MARKER };
  });
}
