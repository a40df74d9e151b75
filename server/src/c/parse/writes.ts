import type { Item } from './items';
import { ASSIGNMENTS, closing, isName, type Token } from './tokens';

/**
 * Whether anything in these items may write a variable, or let its address out. It goes by tokens, so that code that
 * does not parse counts too, and it errs toward yes. `isArray` says whether a name, with subscripts (undefined) and
 * fields after it, stands for an array.
 */
export function mayWrite(
  items: readonly Item[],
  name: string,
  declaredAt: ReadonlySet<number>,
  isArray: (steps: readonly (string | undefined)[]) => boolean,
): boolean {
  return items.some(({ tokens }) =>
    tokens.some(
      (token, index) => token.text === name && !declaredAt.has(token.start) && isWrite(tokens, index, isArray),
    ),
  );
}

function isWrite(
  tokens: readonly Token[],
  index: number,
  isArray: (steps: readonly (string | undefined)[]) => boolean,
): boolean {
  const textAt = (at: number): string => tokens[at]?.text ?? '';
  let [before, after] = [index - 1, index + 1];
  if (textAt(before) === '.' || textAt(before) === '->') return false;
  const steps: (string | undefined)[] = [];
  for (;;) {
    if (textAt(after) === '[') {
      steps.push(undefined);
      after = closing(tokens, after) + 1;
    } else if (textAt(after) === '.') {
      steps.push(textAt(after + 1));
      after += 2;
    } else if (textAt(before) === '(' && textAt(after) === ')' && !isName(tokens[before - 1])) {
      if (textAt(before - 1) === 'if' || textAt(before - 1) === 'while') return isArray(steps);
      before--;
      after++;
    } else break;
  }
  if (textAt(before) === 'sizeof') return false;
  const isUpdate = [before, after].some((at) => textAt(at) === '++' || textAt(at) === '--');
  const isAddress = textAt(before) === '&' && !endsOperand(tokens, before - 1);
  const isAsmOutput = tokens[before]?.kind === 'string';
  return isUpdate || isAddress || isAsmOutput || ASSIGNMENTS.has(textAt(after)) || isArray(steps);
}

/** A closing parenthesis may end a cast, unless a number or a subscript comes before it. */
function endsOperand(tokens: readonly Token[], index: number): boolean {
  let at = index;
  while (tokens[at]?.text === ')') at--;
  return tokens[at]?.kind === 'number' || (at === index && (isName(tokens[at]) || tokens[at]?.text === ']'));
}
