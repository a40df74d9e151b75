import type { HeaderName } from '../../frontend/c/preprocess/search';

/** What a macro may expand to, whatever its arguments. */
export interface MacroOutline {
  readonly name: string;
  /** The names in its body, other than its parameters. */
  readonly words: readonly string[];
  /** For each run of `##`, what it joins. A parameter, which may be anything, is undefined. */
  readonly pastes: readonly (readonly (string | undefined)[])[];
  /** It closes a brace that it did not open, or leaves parentheses unbalanced. */
  readonly isUnbalanced: boolean;
  /** Its body, if it has no parameters. */
  readonly replacement?: string;
}

const HEADING = /^\s*([\w$\x80-\uffff]+)(?:\(([^)]*)\))?/;
const TOKEN = /[\w$\x80-\uffff]+|##|"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?|\S/g;
export const NAME_START = /^[A-Za-z_$\x80-\uffff]/;

export function writtenHeader(text: string): HeaderName | undefined {
  const [, quoted, angled] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(text) ?? [];
  return quoted || angled ? { name: quoted ?? angled, isQuoted: quoted !== undefined } : undefined;
}

/** From what follows `#define`, without comments. */
export function macroOutline(definition: string): MacroOutline | undefined {
  const [heading, name, list] = HEADING.exec(definition) ?? [];
  if (!heading) return undefined;
  const body = definition.slice(heading.length).trim();
  const parameters = new Set(list === undefined ? [] : ['__VA_ARGS__', '__VA_OPT__', ...list.split(/[\s,.]+/)]);
  const tokens: string[] = body.match(TOKEN) ?? [];
  const words: string[] = [];
  const pastes: (string | undefined)[][] = [];
  let [braces, parentheses, isUnbalanced] = [0, 0, false];
  const operand = (token = ''): string | undefined => (parameters.has(token) || token === ')' ? undefined : token);
  tokens.forEach((token, index) => {
    if (token === '##') {
      if (tokens[index - 2] !== '##') pastes.push([operand(tokens[index - 1])]);
      pastes.at(-1)?.push(operand(tokens[index + 1]));
    } else if (NAME_START.test(token) && !parameters.has(token)) words.push(token);
    braces += Number(token === '{') - Number(token === '}');
    parentheses += Number(token === '(') - Number(token === ')');
    isUnbalanced ||= braces < 0 || parentheses < 0;
  });
  // What `__VA_OPT__` holds may be joined to either side.
  if (pastes.length > 0 && tokens.includes('__VA_OPT__')) pastes.push([undefined]);
  isUnbalanced ||= parentheses > 0;
  return { name, words, pastes, isUnbalanced, replacement: list === undefined ? body : undefined };
}
