// Finds, by tokens alone, the file-scope items that are not declarations as they stand, because a macro in them was
// never defined: `weak_alias(mine, memcpy);` or `extern int other RENAMED(pub);`.
import type { Item } from './items';
import { closing, depthChange, isName, TAG_WORDS, TYPE_OPERATORS, TYPE_WORDS, type Token } from './tokens';

export interface Unclear {
  /** The names that it may declare. */
  readonly names: readonly Token[];
  /** Whether a macro in it is given a name or a string, and so could make one symbol of another. */
  readonly mayRename: boolean;
}

export function unclearPart({ tokens, kind }: Item, isType: (name: string) => boolean): Unclear | undefined {
  const names: Token[] = [];
  let [hasType, hasName, isUnclear, mayRename] = [false, false, false, false];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const { text } = token;
    if (TAG_WORDS.has(text) && isName(tokens[index + 1])) index++;
    if (TAG_WORDS.has(text) || TYPE_WORDS.has(text) || TYPE_OPERATORS.has(text) || (!hasType && isType(text))) {
      hasType = true;
      if (TYPE_OPERATORS.has(text) && tokens[index + 1]?.text === '(') index = closing(tokens, index + 1);
    } else if (isName(token)) {
      const end = tokens[index + 1]?.text === '(' ? closing(tokens, index + 1) : index;
      const given = tokens.slice(index + 2, end);
      const isCall = end > index && given[0]?.text !== '*';
      if (isCall && kind === 'function' && (hasType || tokens[end + 1]?.text === '{')) {
        names.push(token);
        break;
      }
      const isMacro = isCall && (hasType ? hasName : names.length === 0);
      isUnclear ||= isMacro || (hasType && hasName);
      hasName ||= hasType;
      names.push(token);
      if (isMacro && !declaresParameters(given)) {
        mayRename ||= given.some((each) => isName(each) || each.kind === 'string');
        for (const each of given) if (isName(each)) names.push(each);
      }
      index = end;
    } else if (text === '=') {
      while (index + 1 < tokens.length && tokens[index + 1].text !== ',') index = skip(tokens, index + 1);
    } else if (text === ',') hasName = false;
    else index = skip(tokens, index);
  }
  return isUnclear ? { names, mayRename } : undefined;
}

function skip(tokens: readonly Token[], index: number): number {
  return depthChange(tokens[index]) > 0 ? closing(tokens, index) : index;
}

/** As in `int WINAPI f(size_t n)`, where the last name is the function. */
function declaresParameters(given: readonly Token[]): boolean {
  return given.some(({ kind }, index) => kind === 'word' && /^(\*|\w)/.test(given[index + 1]?.text ?? ''));
}
