import { closing, isName, opening, stringValue, type Token } from './tokens';

/** One `asm(…)`: a label that gives a declared name its symbol, or else code. */
export interface AssemblyText {
  readonly keyword: Token;
  readonly text: string;
  /** The name that it is the label of. */
  readonly labelled?: Token;
}

export function assemblyTexts(tokens: readonly Token[], typeNames: ReadonlySet<string>): AssemblyText[] {
  const found: AssemblyText[] = [];
  tokens.forEach((keyword, index) => {
    if (keyword.text !== 'asm') return;
    const open = tokens[index + 1]?.text === 'goto' ? index + 2 : index + 1;
    if (tokens[open]?.text !== '(') return;
    let end = open + 1;
    while (tokens[end]?.kind === 'string') end++;
    found.push({
      keyword,
      text: stringValue(tokens.slice(open, end)),
      labelled: declaredBefore(tokens, index, typeNames),
    });
  });
  return found;
}

/** The name in the declarator that ends before an index. After `if (…)` and the like there is none. */
function declaredBefore(tokens: readonly Token[], end: number, typeNames: ReadonlySet<string>): Token | undefined {
  let index = end - 1;
  while (tokens[index]?.text === ']' || tokens[index]?.text === ')') {
    const open = opening(tokens, index);
    const before: Token | undefined = tokens[open - 1];
    if (open < 0 || /^(if|for|while|switch)$/.test(before?.text ?? '')) return undefined;
    const isSuffix =
      tokens[index].text === ']' || before?.text === ')' || (isName(before) && !typeNames.has(before.text));
    if (!isSuffix || (tokens[open].text === '(' && tokens[open + 1].text === '*'))
      return tokens.slice(open, closing(tokens, open)).find(isName);
    index = open - 1;
  }
  return isName(tokens[index]) ? tokens[index] : undefined;
}

/** The symbols that assembly may offer to other files. */
export function exportsOf(text: string): string[] {
  return symbolsIn((text.match(/\.(?:globa?l|weak|comm|symver)\b[^\n;]*/gi) ?? []).join(' '));
}

export function symbolsIn(text: string): string[] {
  return text.match(/[\p{XID_Continue}]+/gu) ?? [];
}
