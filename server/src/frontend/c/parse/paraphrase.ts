// The grammar lacks some of C's forms. Each is put in other words that it has, and `restore.ts` turns the tree back.
import { closing, isName, MODIFIERS, opening, TAG_WORDS, TYPEOF, type Form, type Token } from './tokens';

/** What a bit-field with no name is called. */
export const UNNAMED = '(unnamed)';

/** Tokens that are not in the text, at the place of one that is. The first may start a form. */
function made(text: string, { start, end }: Token, form?: Form): Token[] {
  return text.split(' ').map((word, position) => ({
    kind: word === '0' ? 'number' : /\w/.test(word) ? 'word' : 'sign',
    text: word,
    start,
    end,
    form: position === 0 ? form : undefined,
  }));
}

const TYPEOF_START = 'struct { int x [ sizeof';
const TYPEOF_END = '] ; }';

export function paraphrased(tokens: readonly Token[]): readonly Token[] {
  return new Paraphrase(tokens).result();
}

class Paraphrase {
  private readonly replacements = new Map<number, Token[]>();
  /** The colons of the labels that are the body of another statement. */
  private readonly bodyColons = new Set<number>();

  constructor(private readonly tokens: readonly Token[]) {}

  result(): readonly Token[] {
    const { tokens, replacements } = this;
    this.oldStyleHeading();
    for (let index = 0; index < tokens.length; index++) this.visit(index);
    return replacements.size === 0 ? tokens : tokens.flatMap((token, index) => replacements.get(index) ?? token);
  }

  private visit(index: number): void {
    const { text } = this.tokens[index];
    const before = this.textAt(index - 1);
    const after = this.textAt(index + 1);
    switch (text) {
      case ',':
        return this.commaInSubscript(index);
      case ';':
        return this.semicolon(index);
      case ':':
        return this.colon(index);
      case '_Alignof':
        return this.replace(index, 'sizeof', 'alignof');
      case '__alignof__':
        return this.replace(index, 'sizeof', 'preferred alignof');
      case 'typedef':
        return this.lateTypedef(index);
      case 'case':
      case 'default':
        return text === 'default' && before === ',' ? this.replace(index, 'int', 'default type') : this.label(index);
      case 'goto':
        return after === '*' ? this.replace(index, 'return', 'computed goto') : undefined;
      case '&&': {
        const isPrefix = /^([(,={?:]|return)$/.test(before) || (before === ')' && this.textAt(index - 2) === '*');
        return isPrefix ? this.replace(index, '!', 'computed goto') : undefined;
      }
      default:
        if (after === '(') this.operator(index);
    }
  }

  /** A keyword with parentheses after it. */
  private operator(index: number): void {
    const { tokens } = this;
    const { text } = tokens[index];
    const close = (): number => closing(tokens, index + 1);
    if (TYPEOF.has(text)) {
      this.replace(index, TYPEOF_START, text.includes('unqual') ? 'typeof_unqual' : 'typeof');
      this.append(close(), TYPEOF_END);
    } else if (text === 'offsetof') {
      this.replace(index, '( & ( (', 'offsetof');
      this.append(index, TYPEOF_START, 'typeof');
      this.replace(this.firstComma(index + 1), `) ${TYPEOF_END} * ) 0 ) ->`);
    } else if (text === '__builtin_types_compatible_p') {
      this.replace(index, 'x ( sizeof', 'types compatible');
      this.replace(this.firstComma(index + 1), ') , sizeof (');
      this.append(close(), ')');
    } else if (text === '__builtin_choose_expr') this.replace(index, 'x', 'choose');
    else if (text === 'asm' && this.textAt(close() + 1) === '=') {
      // The linkage has read the label.
      for (let at = close(); at >= index; at--) this.replacements.set(at, []);
    } else if (text === '_Generic') {
      // The grammar lets nothing else be assigned to.
      this.replace(index, '( _Generic');
      this.append(close(), ')');
    } else if (text === 'switch' && this.textAt(close() + 1) !== '{') this.replace(index, 'while', 'switch');
  }

  /** The grammar gives a `case` all the statements up to the next, even as the body of an `if` or a loop. */
  private label(index: number): void {
    const { tokens } = this;
    let [colon, dots] = [index + 1, -1];
    for (let open = 0; colon < tokens.length; colon++) {
      const { text } = tokens[colon];
      if (text === '(' || text === '[') colon = closing(tokens, colon);
      if (text === '...') dots = colon;
      if (text === '?') open++;
      if ((text === ':' && open-- === 0) || /^[;{}]$/.test(text)) break;
    }
    if (this.textAt(colon) !== ':') return;
    const isBody = this.startsBody(index);
    if (isBody) {
      const isCase = tokens[index].text === 'case';
      this.replace(index, isCase ? 'while (' : 'while ( 0', isCase ? 'case' : 'default');
      this.replace(colon, ')');
      this.bodyColons.add(colon);
    }
    if (dots < 0) return;
    this.append(index, '(', 'range');
    this.replace(dots, ',');
    this.replace(colon, isBody ? ') )' : ') :');
  }

  private startsBody(index: number): boolean {
    return /^(\)|else|do)$/.test(this.textAt(index - 1)) || this.bodyColons.has(index - 1);
  }

  private colon(index: number): void {
    const { tokens } = this;
    if (this.replacements.has(index)) return;
    if (isName(tokens[index - 1]) && this.startsBody(index - 1)) this.bodyColons.add(index);
    if (/^(}|typedef)$/.test(this.textAt(index + 1))) this.append(index, ';');
    if (!this.isRecordBody(opening(tokens, index))) return;
    // Of the words since the last separator, one gives the type, unless that was a comma, and one more is the name.
    let [at, named] = [index - 1, 0];
    for (let hasKeyword = false; !/^[,;{]$/.test(this.textAt(at)); at--) {
      const { text, kind } = tokens[at];
      if (text === ':') return;
      if (text === ')' || text === '}') at = opening(tokens, at);
      if (text === ')' && !TYPEOF.has(this.textAt(at - 1))) return;
      if (kind !== 'word' || MODIFIERS.has(text) || TAG_WORDS.has(this.textAt(at - 1))) continue;
      named += Number(isName(tokens[at]) || !hasKeyword);
      hasKeyword ||= !isName(tokens[at]);
    }
    if (named < (this.textAt(at) === ',' ? 1 : 2)) this.replace(index, `${UNNAMED} :`);
  }

  private semicolon(index: number): void {
    const { tokens } = this;
    const before = this.textAt(index - 1);
    if (before !== ';' && before !== '{' && before !== '}') return;
    const isMember = this.isRecordBody(opening(tokens, index));
    if (before !== '}' && isMember) this.replacements.set(index, []);
    if (before !== '}' || isMember) return;
    // As in `static enum { A };`, which declares no name for the words to bear on.
    for (let at = this.startOfDeclaration(index); MODIFIERS.has(this.textAt(at)); at++) this.replacements.set(at, []);
  }

  private commaInSubscript(index: number): void {
    const open = opening(this.tokens, index);
    if (this.textAt(open) !== '[' || this.replacements.has(open)) return;
    this.append(open, '(');
    this.replace(closing(this.tokens, open), ') ]');
  }

  private lateTypedef(index: number): void {
    const start = this.startOfDeclaration(index);
    if (start === index) return;
    this.replacements.set(start, [...made('typedef', this.tokens[start]), ...this.shownAt(start)]);
    this.replacements.set(index, []);
  }

  /** `f(a, b) long b; {` becomes `f(int a, int b, struct { long b; }) {`. */
  private oldStyleHeading(): void {
    const { tokens } = this;
    if (tokens.at(-1)?.text !== '}') return;
    const body = opening(tokens, tokens.length - 1);
    if (this.textAt(body - 1) !== ';') return;
    const close = tokens.findIndex(
      ({ text }, at) =>
        text === ')' && tokens[at + 1].kind === 'word' && !TYPEOF.has(this.textAt(opening(tokens, at) - 1)),
    );
    if (close < 0 || close > body) return;
    const open = opening(tokens, close);
    this.replace(open, '( int', 'old style');
    for (let at = open + 2; at < close; at += 2) this.append(at, 'int');
    this.replace(close, ', struct {');
    this.append(body - 1, '} )');
  }

  /** Goes back over specifiers. */
  private startOfDeclaration(index: number): number {
    const { tokens } = this;
    for (let start = index; ;) {
      const text = this.textAt(start - 1);
      const open = text === '}' || text === ')' ? opening(tokens, start - 1) : -1;
      const isSpecifier = text === ')' ? TYPEOF.has(this.textAt(open - 1)) : this.tagWordBefore(open) !== undefined;
      if (tokens[start - 1]?.kind === 'word') start--;
      else if (open >= 0 && isSpecifier) start = open;
      else return start;
    }
  }

  private isRecordBody(open: number): boolean {
    return (this.tagWordBefore(open) ?? 'enum') !== 'enum';
  }

  private tagWordBefore(open: number): string | undefined {
    const word = this.textAt(isName(this.tokens[open - 1]) ? open - 2 : open - 1);
    return this.textAt(open) === '{' && TAG_WORDS.has(word) ? word : undefined;
  }

  /** Or else the closing bracket. */
  private firstComma(open: number): number {
    const { tokens } = this;
    const close = closing(tokens, open);
    let at = open + 1;
    while (at < close && !(tokens[at].text === ',' && opening(tokens, at) === open)) at++;
    return Math.min(at, close);
  }

  private textAt(index: number): string {
    return this.tokens[index]?.text ?? '';
  }

  private shownAt(index: number): Token[] {
    return this.replacements.get(index) ?? [this.tokens[index]];
  }

  private replace(index: number, text: string, form?: Form): void {
    this.replacements.set(index, made(text, this.tokens[index], form));
  }

  private append(index: number, text: string, form?: Form): void {
    this.replacements.set(index, [...this.shownAt(index), ...made(text, this.tokens[index], form)]);
  }
}
