import type { Poll } from '../../support/budget';
import { offsetAt } from './edit';
import type { Grammar } from './grammar';

const STEP = /^process version:0, .* row:(\d+), col:(\d+)$/;
const BYTES_PER_UNIT = 2;
/** Tree-sitter's recovery can take quadratic time, so a longer text is not left to it. */
const MAX_RECOVERED_LENGTH = 8000;

/**
 * An offset just before the first token that cannot continue the text, or Infinity. A tree cannot tell, since
 * recovery wraps valid text in its ERROR nodes too, so this reads the parser's log. The grammar must have no conflicts.
 */
export function firstError(grammar: Grammar, text: string, poll?: Poll): number {
  let step = '';
  let failed = false;
  grammar.parser.setLogger((message) => {
    if (failed) return;
    if (message.startsWith('process ')) step = message;
    else failed = message.startsWith('detect_error') || message === 'skip_unrecognized_character';
  });
  try {
    grammar.parseUnlessStopped(text, { poll, shouldStop: () => failed })?.delete();
  } finally {
    grammar.parser.setLogger(null);
  }
  const point = failed && STEP.exec(step);
  return point ? offsetAt(text, { row: Number(point[1]), column: Number(point[2]) / BYTES_PER_UNIT }) : Infinity;
}

/** Takes linear time, whatever the text holds. */
export function isSound(grammar: Grammar, text: string, poll?: Poll): boolean {
  if (text.length > MAX_RECOVERED_LENGTH) return firstError(grammar, text, poll) === Infinity;
  const tree = grammar.parse(text, poll);
  const { hasError } = tree.rootNode;
  tree.delete();
  return !hasError;
}
