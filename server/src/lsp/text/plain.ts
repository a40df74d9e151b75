import type { Span } from '../../support/source';

/** The word that an offset touches. It is empty if there is none. */
export function wordAt(text: string, offset: number): Span {
  const isInWord = (index: number): boolean => /[\p{ID_Continue}$]/u.test(text[index] ?? '');
  let [start, end] = [offset, offset];
  while (isInWord(start - 1)) start--;
  while (isInWord(end)) end++;
  return { start, end };
}

/** The line end that the text uses. */
export function lineEndOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? '\n';
}

export function startsLine(text: string, offset: number): boolean {
  let start = offset;
  while (/[\t\p{Zs}]/u.test(text.charAt(start - 1))) start--;
  return start === 0 || /[\r\n\uFEFF]/.test(text[start - 1]);
}
