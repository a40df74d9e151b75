// Finds the extent of C statements among unexpanded tokens. Where a macro may hide it, there is no answer.
import type { Token } from '../../frontend/c/preprocess/tokens';

const OPENERS = new Set(['(', '[', '{']);
const CLOSERS = new Set([')', ']', '}']);
const HEADS = new Set(['if', 'while', 'for', 'switch']);
const JUMPS = new Set(['return', 'break', 'continue', 'goto']);
const NOT_IN_EXPRESSION = new Set([...HEADS, ...JUMPS, 'else', 'do', 'case', 'default', '{', '}']);
const MAX_NESTING = 50;

export function depthChange({ text }: Token): number {
  return Number(OPENERS.has(text)) - Number(CLOSERS.has(text));
}

/** The index of the bracket that matches the one at `index`. */
export function partnerOf(tokens: readonly Token[], index: number): number | undefined {
  const step = OPENERS.has(tokens[index].text) ? 1 : -1;
  for (let at = index, depth = 0; at >= 0 && at < tokens.length; at += step) {
    depth += depthChange(tokens[at]);
    if (depth === 0) return at;
  }
  return undefined;
}

/** Whether the statement that starts at `index` is the body of another, with no braces. */
export function isBareBody(tokens: readonly Token[], index: number): boolean {
  const { text } = tokens[index - 1];
  const open = text === ')' ? partnerOf(tokens, index - 1) : undefined;
  return text === 'else' || text === 'do' || (open !== undefined && open > 0 && HEADS.has(tokens[open - 1].text));
}

/** The index of the last token of the statement that starts at `index`. */
export function endOfStatement(tokens: readonly Token[], index: number): number | undefined {
  const end = endOf(tokens, index, 0);
  // A directive may give the statement another shape in another build.
  return end === undefined || tokens.slice(index, end + 2).some(({ text }) => text === '#') ? undefined : end;
}

function endOf(tokens: readonly Token[], index: number, nesting: number): number | undefined {
  const text = tokens.at(index)?.text;
  if (text === undefined || nesting > MAX_NESTING) return undefined;
  if (text === '{') return partnerOf(tokens, index);
  if (!HEADS.has(text)) return endOfSimple(tokens, index);
  const close = tokens.at(index + 1)?.text === '(' ? partnerOf(tokens, index + 1) : undefined;
  const end = close === undefined ? undefined : endOf(tokens, close + 1, nesting + 1);
  const hasElse = end !== undefined && text === 'if' && tokens.at(end + 1)?.text === 'else';
  return hasElse ? endOf(tokens, end + 2, nesting + 1) : end;
}

function endOfSimple(tokens: readonly Token[], index: number): number | undefined {
  const { kind, text } = tokens[index];
  const next = tokens.at(index + 1)?.text;
  const isJump = JUMPS.has(text);
  // A macro may be several statements, or the head of one.
  const mayBeMacro = kind === 'name' && !isJump && (next === ';' || text === text.toUpperCase());
  if (mayBeMacro || next === ':') return undefined;
  for (let at = index + Number(isJump); at < tokens.length; at++) {
    const token = tokens[at];
    if (token.text === ';') return at;
    const followsOperand =
      at > index + Number(isJump) &&
      (tokens[at - 1].kind === 'name' || (next === '(' && !isJump && at - 1 === partnerOf(tokens, index + 1)));
    if (NOT_IN_EXPRESSION.has(token.text) || (token.kind === 'name' && followsOperand)) return undefined;
  }
  return undefined;
}
