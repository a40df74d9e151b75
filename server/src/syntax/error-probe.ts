import { offsetAt } from './edit';
import type { Grammar } from './grammar';

const STEP = /^process version:0, .* row:(\d+), col:(\d+)$/;
const BYTES_PER_UNIT = 2;

/**
 * An offset just before the first token that cannot continue the text, or Infinity. A tree cannot tell, since
 * recovery wraps valid text in its ERROR nodes too, so this reads the parser's log. The grammar must have no conflicts.
 */
export function firstError(grammar: Grammar, text: string): number {
  let step = '';
  let failed = false;
  grammar.parser.setLogger((message) => {
    if (failed) return;
    if (message.startsWith('process ')) step = message;
    else failed = message.startsWith('detect_error');
  });
  try {
    grammar.parseUnlessStopped(text, undefined, { progressCallback: () => failed })?.delete();
  } finally {
    grammar.parser.setLogger(null);
  }
  const point = failed && STEP.exec(step);
  return point ? offsetAt(text, { row: Number(point[1]), column: Number(point[2]) / BYTES_PER_UNIT }) : Infinity;
}

/** An offset at or before the first error, or Infinity if there is none. It is quick, as `firstError` is not. */
export function soundUpTo(grammar: Grammar, text: string): number {
  const tree = grammar.parse(text);
  try {
    let node = tree.rootNode;
    if (!node.hasError) return Infinity;
    for (;;) {
      const broken = node.isError ? undefined : node.children.find((child) => child.isError || child.hasError);
      if (!broken) return node.startIndex;
      node = broken;
    }
  } finally {
    tree.delete();
  }
}
