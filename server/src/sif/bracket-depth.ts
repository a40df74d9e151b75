import type { Span } from '../program/source';
import { MAX_NESTING } from './limits';
import type { Problem } from './problem';

/** Up to this depth the parser is quick, and the type checker names the place more exactly. */
const HOPELESS_DEPTH = 40 * MAX_NESTING;

/** Refuses brackets that nest far past the limit, without a parse. `skipped` matches the text that is not code. */
export function hopelessNesting(text: string, skipped: RegExp): Problem | undefined {
  if (text.length < HOPELESS_DEPTH) return undefined;
  let depth = 0;
  let span: Span = { start: 0, end: 0 };
  for (const { 1: opens, 2: closes, index } of text.matchAll(new RegExp(`${skipped.source}|([([{])|([)\\]}])`, 'gu'))) {
    if (closes) depth = Math.max(0, depth - 1);
    if (!opens) continue;
    if (++depth === MAX_NESTING + 1) span = { start: index, end: index + 1 };
    if (depth <= HOPELESS_DEPTH) continue;
    const message = `brackets nest more than ${MAX_NESTING} deep here, which is the limit`;
    return { severity: 'error', code: 'nesting-too-deep', message, span };
  }
  return undefined;
}
