import { isSeparator } from '../lexicon';
import { Problem } from './problem';
import { stray } from './strays';
import type { Token } from './tokens';

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);
const CLOSING = new Set(CLOSERS.values());
const STATEMENT_WORDS = new Set('if else switch case while do for break continue return goto'.split(' '));

/**
 * The mistakes that spoil a whole file. Its functions are told apart by brackets alone, and only those that a run
 * reaches are parsed, so one stray `}` or quote could cut a leak off from its function.
 */
export function outlineProblems(tokens: readonly Token[], most: number): Problem[] {
  const strays: Problem[] = [];
  for (let index = 0; index < tokens.length && strays.length < most; index++) {
    const problem = stray(tokens[index]);
    if (problem) strays.push(problem);
  }
  const problem = strays.length > 0 ? undefined : nestingProblem(tokens);
  return problem ? [problem] : strays;
}

function nestingProblem(tokens: readonly Token[]): Problem | undefined {
  const open: Token[] = [];
  const unclosed = ({ text, span }: Token): Problem =>
    new Problem('unclosed-bracket', span, `this '${text}' lacks its '${CLOSERS.get(text)}'`);
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (open.length > 0 && !isSeparator(token.text.charCodeAt(0))) continue;
    const { text, span } = token;
    if (CLOSERS.has(text)) open.push(token);
    else if (CLOSING.has(text)) {
      const opener = open.pop();
      if (opener && CLOSERS.get(opener.text) === text) continue;
      const closesOuter = open.some((outer) => CLOSERS.get(outer.text) === text);
      return opener && closesOuter
        ? unclosed(opener)
        : new Problem('syntax-error', span, `this '${text}' closes nothing`);
    } else if (open.length === 0 && STATEMENT_WORDS.has(text)) {
      return new Problem('syntax-error', span, `this '${text}' is outside any function: check the braces before it`);
    }
  }
  const innermost = open.at(-1);
  return innermost && unclosed(innermost);
}
