import { mentionsOf, type Item } from './items';
import { ASSIGNMENTS, closing, isName, opening, words, type Token } from './tokens';

/** A field, or undefined for a subscript. */
export type Step = string | undefined;

export interface Watched {
  readonly name: string;
  /** The offsets at which the name is declared. */
  readonly declaredAt: ReadonlySet<number>;
  /** What the name stands for with these steps after it. What a pointer in it leads to is `elsewhere`. */
  readonly reach: (steps: readonly Step[]) => 'array' | 'value' | 'elsewhere';
  /** Whether the file declares a function. Any other that is called may be a macro from a header that was skipped. */
  readonly isFunction: (name: string) => boolean;
  /** Whether twinrun knows it as a function of the library. None of those assigns to an argument. */
  readonly isBuiltIn: (name: string) => boolean;
  /** Whether the file declares a name at its top level. */
  readonly isDeclared: (name: string) => boolean;
}

/** Nor does any of these assign to an argument, even as a macro. */
const BY_VALUE = words(
  'printf fprintf sprintf snprintf puts fputs putchar fputc fwrite fread typeof __typeof __typeof__',
);
/** These only read through their pointers. */
const PRINTERS = words(
  'printf fprintf dprintf puts fputs perror syslog send __twinrun_comment_reveal __twinrun_comment_output',
);
const FORMAT_POSITIONS = new Map(Object.entries({ printf: 0, fprintf: 1, dprintf: 1, syslog: 1 }));
const BEFORE_CALL = words('return else do sizeof __extension__');
/** These give one of their operands, as a place. */
const CHOICES = words('_Generic __builtin_choose_expr');

/**
 * Whether anything in these items may write a variable, or let its address out. It goes by tokens, so that code that
 * does not parse counts too, and it errs toward yes.
 */
export function mayWrite(items: readonly Item[], watched: Watched): boolean {
  const { name, declaredAt } = watched;
  return mentionsOf(items, name).some(
    ({ item: { tokens }, index }) => !declaredAt.has(tokens[index].start) && isWrite(tokens, index, watched),
  );
}

function isWrite(
  tokens: readonly Token[],
  index: number,
  { reach, isFunction, isBuiltIn, isDeclared }: Watched,
): boolean {
  const textAt = (at: number): string => tokens[at]?.text ?? '';
  let [before, after] = [index - 1, index + 1];
  if (textAt(before) === '.' || textAt(before) === '->') return false;
  const steps: Step[] = [];
  for (;;) {
    if (textAt(after) === '[') {
      steps.push(undefined);
      after = closing(tokens, after) + 1;
    } else if (textAt(after) === '.' || textAt(after) === '->') {
      if (textAt(after) === '->') steps.push(undefined);
      steps.push(textAt(after + 1));
      after += 2;
    } else if (textAt(before) === '(' && textAt(after) === ')' && !isName(tokens[before - 1])) {
      if (textAt(before - 1) === 'if' || textAt(before - 1) === 'while') return reach(steps) === 'array';
      before--;
      after++;
    } else break;
  }
  if (/^(sizeof|_Alignof|__alignof__)$/.test(textAt(before))) return false;
  const reached = reach(steps);
  const first = textAt(before) === '&' ? before : before + 1;
  if (/^[,+)]$/.test(textAt(after)) && startsSource(tokens, first, isDeclared)) return false;
  if (reached !== 'value') return reached === 'array';
  if ([before, after].some((at) => textAt(at) === '++' || textAt(at) === '--')) return true;
  if (ASSIGNMENTS.has(textAt(after))) return textAt(before) !== '*';
  if (textAt(before) === '&') return !endsOperand(tokens, before - 1, isDeclared);
  const isAsmOutput = tokens[before]?.kind === 'string';
  if (isAsmOutput || !/^[(,:]$/.test(textAt(before)) || !/^[),]$/.test(textAt(after))) return isAsmOutput;
  const open = opening(tokens, before + 1);
  const callee = textAt(open - 1);
  const mayBeMacro = isName(tokens[open - 1]) && !isFunction(callee) && !isBuiltIn(callee) && !BY_VALUE.has(callee);
  return textAt(open) === '(' && (mayBeMacro || CHOICES.has(callee));
}

/** Whether the token starts an argument that `memcpy`, `memmove`, `memcmp` or what prints only reads through, and does not return. */
function startsSource(tokens: readonly Token[], index: number, isDeclared: Watched['isDeclared']): boolean {
  const previous = tokens[index - 1]?.text;
  if (previous !== ',' && previous !== '(') return false;
  const open = opening(tokens, index);
  const callee = tokens[open - 1]?.text;
  const isField = /^(\.|->)$/.test(tokens[open - 2]?.text ?? '');
  if (tokens[open]?.text !== '(' || isField) return false;
  const onlyReads =
    callee === 'memcmp' ||
    (PRINTERS.has(callee) && !tokens.some(storesCount) && !followsUnknownFormat(tokens, open, index)) ||
    (previous === ',' && (callee === 'memcpy' || callee === 'memmove'));
  return onlyReads && !isDeclared(callee) && !mayDeclare(tokens, callee);
}

/** A format that is no literal may hold anything. */
function followsUnknownFormat(tokens: readonly Token[], open: number, index: number): boolean {
  const position = FORMAT_POSITIONS.get(tokens[open - 1].text);
  const starts = [open + 1];
  for (let at = open + 1; position !== undefined && at < index; at++)
    if (tokens[at].text === ',' && opening(tokens, at) === open) starts.push(at + 1);
  return position !== undefined && starts.length > position + 1 && tokens[starts[position]].kind !== 'string';
}

/** A format with `%n` writes through an argument. */
function storesCount({ kind, text }: Token): boolean {
  return kind === 'string' && /%[\d$]*[hljzt]*n/.test(text);
}

/** Whether an item has the name other than in a plain call, as it does if that is a parameter or a local. */
function mayDeclare(tokens: readonly Token[], name: string): boolean {
  const body = tokens.findIndex(({ text }) => text === '{');
  return tokens.some(({ text }, at) => {
    if (text !== name) return false;
    const previous: Token | undefined = tokens[at - 1];
    const followsType = previous?.text === '*' || (previous?.kind === 'word' && !BEFORE_CALL.has(previous.text));
    return at < body || followsType || tokens[at + 1]?.text !== '(';
  });
}

function endsOperand(tokens: readonly Token[], index: number, isDeclared: Watched['isDeclared']): boolean {
  const token: Token | undefined = tokens[index];
  if (token?.text === ')') return !mayBeCast(tokens, opening(tokens, index));
  // GNU C lets a designator go without its `=`.
  if (token?.text === ']') return !/^[{,]$/.test(tokens[opening(tokens, index) - 1]?.text ?? '');
  if (!token || !isName(token)) return token?.kind === 'number';
  // A name that is only ever seen before `&` is no variable of the item, and may be a macro that gives a cast.
  const isOtherUse = ({ text }: Token, at: number): boolean => text === token.text && tokens[at + 1]?.text !== '&';
  return isDeclared(token.text) || /^(\.|->)$/.test(tokens[index - 1]?.text ?? '') || tokens.some(isOtherUse);
}

/** Any name may be a type, since headers are skipped. */
function mayBeCast(tokens: readonly Token[], open: number): boolean {
  const [first, second, third]: (Token | undefined)[] = tokens.slice(open + 1, open + 4);
  if (tokens[open - 1]?.text === 'sizeof' || first?.kind !== 'word') return false;
  if (!isName(first)) return first.text !== 'sizeof';
  if (second?.text === '*') return third?.kind !== 'number';
  return second?.kind === 'word' || second?.text === ')' || second?.text === '(';
}
