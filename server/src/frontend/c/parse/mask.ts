import { declaredNames } from './items';
import { ASSIGNMENTS, isName, MODIFIERS, TAG_WORDS, TYPE_WORDS, type Token } from './tokens';

/** A token, and what Tree-sitter is shown in its place. */
export interface Masked {
  token: Token;
  readonly shown: string;
}

/**
 * Tree-sitter does not know which names are types, so it guesses at `(a) - b`, `a * b;` and `sizeof(a)`. This leaves
 * it nothing to guess: every type is shown as `int`, and every other name as `true`, which the grammar reads as an
 * expression where one may stand, and as an identifier elsewhere. A name that is put in the wrong class is refused
 * when it is looked up.
 */
export function mask(tokens: readonly Token[], isFileType: (name: string) => boolean): Masked[] {
  const masked: Masked[] = [];
  const scopes = [new Map<string, boolean>()];
  /** The scopes of structs, whose names hide no type. */
  const members = new Set<object>();
  const newTypes = new Set<Token>();
  const isType = (name: string): boolean => {
    for (let depth = scopes.length - 1; depth >= 0; depth--) {
      const known = scopes[depth].get(name);
      if (known !== undefined) return known;
    }
    return isFileType(name);
  };
  const show = (token: Token, shown: string): void => void masked.push({ token, shown });
  tokens.forEach((token, index) => {
    const { text, kind } = token;
    if (text === '{') scopes.push(new Map());
    if (text === '{' && tokens.slice(Math.max(0, index - 2), index).some((each) => TAG_WORDS.has(each.text)))
      members.add(scopes[scopes.length - 1]);
    if (text === '}' && scopes.length > 1) scopes.pop();
    if (text === 'typedef') for (const name of declaredNames(tokens, index)) newTypes.add(name);
    if (kind !== 'word') return show(token, kind === 'number' ? '0' : kind === 'string' ? '""' : text);
    const before = tokens[index - 1]?.text ?? '';
    const after: Token | undefined = tokens[index + 1];
    if (TYPE_WORDS.has(text)) {
      const run = masked.findLast(({ shown }) => !MODIFIERS.has(shown));
      if (run?.shown !== 'int') return show(token, 'int');
      run.token = { ...run.token, text: `${run.token.text} ${text}`, end: token.end };
      return;
    }
    if (!isName(token)) return show(token, text);
    if (TAG_WORDS.has(before) || before === '.' || before === '->' || before === 'goto') return show(token, 'x');
    if (newTypes.has(token) || (isType(text) && followsType(masked))) {
      const scope = scopes[scopes.length - 1];
      if (!members.has(scope)) scope.set(text, newTypes.has(token));
      return show(token, 'x');
    }
    // `true` can be neither a label nor assigned to.
    if (after && (ASSIGNMENTS.has(after.text) || (after.text === ':' && !isType(text)))) return show(token, 'x');
    show(token, isType(text) || canOnlyBeType(tokens, index) ? 'int' : 'true');
  });
  return masked;
}

/** Whether the next word is what a declaration declares. */
function followsType(masked: readonly Masked[]): boolean {
  const last = masked.findLastIndex(({ shown }) => shown !== '*' && !MODIFIERS.has(shown));
  return masked[last]?.shown === 'int' || (masked[last]?.shown === 'x' && TAG_WORDS.has(masked[last - 1]?.shown));
}

/** For a name that nothing here declares as a type, as when its header was skipped. */
function canOnlyBeType(tokens: readonly Token[], index: number): boolean {
  const textAt = (at: number): string => tokens[at]?.text ?? '';
  if (isName(tokens[index + 1])) return true;
  if (/^(const|volatile)$/.test(textAt(index + 1))) return !TYPE_WORDS.has(textAt(index + 2));
  let next = index + 1;
  while (textAt(next) === '*') next++;
  if (next > index + 1) {
    const isInitialised = /^[;{}]$/.test(textAt(index - 1)) && isName(tokens[next]) && textAt(next + 1) === '=';
    return isInitialised || /^(\)|const)$/.test(textAt(next));
  }
  // A cast.
  if (textAt(index - 1) !== '(' || textAt(next) !== ')') return false;
  const operand: Token | undefined = tokens[next + 1];
  const opensGroup = tokens[index - 2]?.kind === 'sign' || textAt(index - 2) === 'return';
  return (
    opensGroup &&
    operand !== undefined &&
    (operand.kind === 'number' || isName(operand) || /^([~!{]|sizeof)$/.test(operand.text))
  );
}
