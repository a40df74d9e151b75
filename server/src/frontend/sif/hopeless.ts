import { formatCount } from '../../support/budget';
import { MAX_NESTING, MAX_OPERATORS } from './limits';
import type { SifProblem } from './problem';

/** Up to this depth the parser is quick, and the type checker names the place more exactly. */
const HOPELESS_DEPTH = 40 * MAX_NESTING;
const SIGN = /([([{])|([)\]}])|([-+*%&|^<>?~!]+|\/)|[;,]/;

/** Refuses code that is far past the limits on nesting, without a parse. `skipped` matches the text that is not code. */
export function hopelessNesting(text: string, skipped: RegExp): SifProblem | undefined {
  if (text.length < HOPELESS_DEPTH) return undefined;
  let [depth, operators, deepAt, firstOperatorAt] = [0, 0, 0, 0];
  for (const match of text.matchAll(new RegExp(`${skipped.source}|${SIGN.source}`, 'gu'))) {
    const { 0: sign, 1: opens, 2: closes, 3: operator, index } = match;
    if (opens && ++depth === MAX_NESTING + 1) deepAt = index;
    if (closes) depth = Math.max(0, depth - 1);
    if (operator && ++operators === 1) firstOperatorAt = index;
    if (sign === ';' || sign === ',' || sign === '{') operators = 0;
    if (depth > HOPELESS_DEPTH) return refusal(deepAt, `brackets nest more than ${MAX_NESTING} deep here`);
    if (operators > MAX_OPERATORS) {
      return refusal(firstOperatorAt, `this expression has more than ${formatCount(MAX_OPERATORS)} operators`);
    }
  }
  return undefined;
}

function refusal(start: number, excess: string): SifProblem {
  const message = `${excess}, which is the limit`;
  return { severity: 'error', code: 'nesting-too-deep', message, span: { start, end: start + 1 } };
}
