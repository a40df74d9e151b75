// Skims a C file without preprocessing it, for the words that may stand outside every function body. Each group of an
// #if is taken as possible, and the depth of braces that it keeps is a lower bound of the real one.
import type { HeaderName } from '../../frontend/c/preprocess/search';
import { type MacroOutline, macroOutline, WORD_START, writtenHeader } from './macro-outline';

export type Inclusion = (HeaderName | { readonly computed: string }) & {
  readonly isNext: boolean;
  /** It stands under an #if other than an include guard. */
  readonly isConditional?: boolean;
  /** It is read only if these macros are defined. */
  readonly needs?: readonly string[];
};

export interface Outline {
  /** Without line splices. */
  readonly text: string;
  readonly words: ReadonlySet<string>;
  /** What a prototype or an `extern` declares, or is a whole initialiser. Unless they are macros, that defines nothing. */
  readonly declared: ReadonlySet<string>;
  readonly macros: readonly MacroOutline[];
  readonly inclusions: readonly Inclusion[];
  /** It has spellings that only the preprocessor can make out. */
  readonly isOpaque: boolean;
}

interface Nesting {
  readonly braces: number;
  readonly parentheses: number;
}

interface Section {
  readonly start: Nesting;
  end?: Nesting;
  hasElse: boolean;
  readonly mayBeGuard: boolean;
  /** A macro without which its current group is left out. */
  needs?: string;
}

const SPLICE = /\\[ \t]*(?:\r\n?|\n)/g;
const OBSCURE = String.raw`%[:>]|\\[uU]|\?\?[=/>]`;
const PASSED = String.raw`\/\/.*|\/\*|"(?:\\.|[^"\\\r\n])*"?|(?<!\b\d\w{0,64})'(?:\\.|[^'\\\r\n])*'?`;
const AT_FILE_SCOPE = new RegExp(String.raw`${PASSED}|${OBSCURE}|(?:[\w$]|[^\s\0-\x7f])+|[{}()[\]#;=,]`, 'g');
const IN_BODY = new RegExp(`${PASSED}|${OBSCURE}|[{}()#]`, 'g');
const PLAIN = String.raw`[^{}()#"'/%\\?]`;
/** Most of a body is passed over in a few matches of this. */
const PLAIN_CODE = new RegExp(String.raw`${PLAIN}*(?:(?:\(${PLAIN}*\)|% )${PLAIN}*){0,64}`, 'y');
const IN_DIRECTIVE = new RegExp(String.raw`${PASSED}|${OBSCURE}|[\r\n]`, 'g');
const NEEDS_MACRO = /^if(?:def\s+|\s+defined\b[\s(]*)(\w+)[\s)]*(?:&&[^|?,]*)?$/;

export function outlineOf(written: string): Outline {
  const { text, words, declared, macros, inclusions, isOpaque } = new Skimmer(written.replace(SPLICE, '')).run();
  return { text, words, declared, macros, inclusions, isOpaque };
}

class Skimmer implements Outline {
  readonly words = new Set<string>();
  readonly declared = new Set<string>();
  readonly macros: MacroOutline[] = [];
  readonly inclusions: Inclusion[] = [];
  isOpaque = false;
  private at = 0;
  private braces = 0;
  private parentheses = 0;
  /** A brace within parentheses may be in a macro's argument, and be dropped. */
  private enclosedBraces = 0;
  private statement: string[] = [];
  private readonly sections: Section[] = [];

  constructor(readonly text: string) {}

  run(): this {
    for (let token; (token = this.braces > 0 ? this.nextInBody() : this.next(AT_FILE_SCOPE)) !== undefined;) {
      if (token === '#') this.directive();
      else if (token === '{' || token === '}') this.brace(token);
      else if (token === ';' && this.parentheses === 0) this.endStatement(declaredAt(this.statement));
      else if (token[0] !== '/') {
        if (token === '(') this.parentheses++;
        else if (token === ')' && this.parentheses > 0 && --this.parentheses === 0) this.enclosedBraces = 0;
        if (this.braces === 0) this.statement.push(token);
      }
    }
    this.endStatement();
    return this;
  }

  private nextInBody(): string | undefined {
    PLAIN_CODE.lastIndex = this.at;
    PLAIN_CODE.test(this.text);
    this.at = PLAIN_CODE.lastIndex;
    const next = this.text[this.at];
    if (next !== '{' && next !== '}' && next !== '(' && next !== ')') return this.next(IN_BODY);
    this.at++;
    return next;
  }

  /** Of a block comment it gives only the opening. */
  private next(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const token = pattern.exec(this.text)?.[0];
    this.at = token === undefined ? this.text.length : pattern.lastIndex;
    if (token === '/*') {
      const close = this.text.indexOf('*/', this.at);
      this.at = close < 0 ? this.text.length : close + 2;
    }
    if (token?.[0] === '%' || token?.[0] === '\\' || token?.[0] === '?') this.isOpaque = true;
    return token;
  }

  private brace(token: '{' | '}'): void {
    this.endStatement();
    if (token === '{' && this.parentheses > 0) this.enclosedBraces++;
    else if (token === '{') this.braces++;
    else if (this.enclosedBraces > 0) this.enclosedBraces--;
    else if (this.braces > 0) this.braces--;
  }

  private endStatement(declared?: number): void {
    if (this.statement.length === 0) return;
    this.statement.forEach((token, index, tokens) => {
      const isValue = index === tokens.length - 1 && tokens[index - 1] === '=' && this.text[this.at - 1] === ';';
      if (WORD_START.test(token)) (index === declared || isValue ? this.declared : this.words).add(token);
    });
    this.statement = [];
  }

  private directive(): void {
    const { text } = this;
    let before = this.at - 2;
    while (before >= 0 && /[^\S\r\n]/.test(text[before])) before--;
    if (before >= 0 && !/[\r\n]/.test(text[before]) && !text.startsWith('*/', before - 1)) return;
    this.endStatement();
    const line = this.restOfLine();
    const [kind] = /^\w*/.exec(line) ?? [''];
    const rest = line.slice(kind.length).trim();
    if (kind === 'define') {
      const macro = this.sections.at(-1)?.needs === '__cplusplus' ? undefined : macroOutline(rest);
      if (macro) this.macros.push(macro);
    } else if (kind === 'include' || kind === 'include_next') {
      const isConditional = this.sections.some(({ mayBeGuard }, depth) => depth > 0 || !mayBeGuard);
      this.inclusions.push({
        ...(writtenHeader(rest) ?? { computed: rest }),
        isNext: kind !== 'include',
        isConditional,
        needs: this.sections.flatMap(({ needs }) => needs ?? []),
      });
      // The header may close what is open here.
      this.braces = 0;
    } else if (kind === 'pragma') for (const word of rest.split(/\W+/)) this.words.add(word);
    else if (/^(?:el)?if(?:n?def)?$|^else$|^endif$/.test(kind)) this.conditional(kind, NEEDS_MACRO.exec(line)?.[1]);
  }

  private restOfLine(): string {
    let line = '';
    for (;;) {
      const from = this.at;
      const token = this.next(IN_DIRECTIVE) ?? '';
      if (token === '/*') line += `${this.text.slice(from, IN_DIRECTIVE.lastIndex - 2)} `;
      else if (token === '' || /^[/\r\n]/.test(token))
        return (line + this.text.slice(from, this.at - token.length)).trim();
      else line += this.text.slice(from, this.at);
    }
  }

  private conditional(kind: string, needs?: string): void {
    const here: Nesting = { braces: this.braces, parentheses: this.parentheses };
    if (kind.startsWith('if'))
      return void this.sections.push({ start: here, hasElse: false, mayBeGuard: kind === 'ifndef', needs });
    const section = this.sections.at(-1);
    if (!section) return;
    section.end = outermost(section.end ?? here, here);
    section.hasElse ||= kind === 'else';
    section.needs = undefined;
    if (kind === 'endif') this.sections.pop();
    const { start, end, hasElse } = section;
    const next = kind !== 'endif' ? start : hasElse ? end : outermost(start, end);
    [this.braces, this.parentheses, this.enclosedBraces] = [next.braces, next.parentheses, 0];
  }
}

function outermost(first: Nesting, second: Nesting): Nesting {
  return {
    braces: Math.min(first.braces, second.braces),
    parentheses: Math.max(first.parentheses, second.parentheses),
  };
}

/** Where the name is in `… NAME(…);` or `extern … NAME[…];`. */
function declaredAt(tokens: readonly string[]): number | undefined {
  if (tokens.includes('=') || tokens.some((token) => /^_*(?:alias|ifunc)_*$/.test(token))) return undefined;
  let last = tokens.length - 1;
  while (tokens[last] === ')') {
    last = opening(tokens, last) - 1;
    if (tokens[last] !== '__attribute__') return last;
    last--;
  }
  while (tokens[last] === ']') last = opening(tokens, last) - 1;
  return tokens[0] === 'extern' ? last : undefined;
}

function opening(tokens: readonly string[], close: number): number {
  let at = close;
  for (let depth = 1; depth > 0 && --at >= 0;)
    depth += Number(tokens[at] === ')' || tokens[at] === ']') - Number(tokens[at] === '(' || tokens[at] === '[');
  return at;
}
