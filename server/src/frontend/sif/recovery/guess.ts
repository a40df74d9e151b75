import type { Span } from '../../../support/source';
import { shown } from '../../../support/wording';
import type { SifProblem } from '../problem';
import type { Edit } from './edits';

/** An explanation of a syntax error. */
export interface Guess {
  readonly problem: SifProblem;
  /** An edit that lets the parser go on if the guess is right. A guess without one is certain. */
  readonly trial?: Edit;
}

export function certain(code: string, span: Span, message: string): Guess {
  return { problem: { severity: 'error', code, message, span: { start: span.start, end: span.end } } };
}

/** The edit is only a stand-in for what the user must write. */
export function tried({ problem }: Guess, span: Span, newText: string): Guess {
  return { problem, trial: { span, newText } };
}

export function fixed({ problem }: Guess, span: Span, newText: string): Guess {
  const title =
    newText === '' ? 'Remove it' : `${span.start === span.end ? 'Insert' : 'Change to'} ${shown(newText.trim())}`;
  return { problem: { ...problem, fix: { title, span, newText } }, trial: { span, newText } };
}

export function before({ start }: Span): Span {
  return { start, end: start };
}

export function after({ end }: Span): Span {
  return { start: end, end };
}
