import type { Span } from '../../../support/source';
import { quote } from '../../../support/wording';
import { Problem } from '../preprocess/problem';
import { cover, lex, type Token } from '../preprocess/tokens';

/** Splits a policy's text, which starts where `span` does, at each `;`. */
export function clausesOf(text: string, span: Span): Clause[] {
  const { tokens, openComment } = lex(text);
  const unfinished: Token[] = openComment
    ? [{ kind: 'other', text: '/*', span: openComment, isSpaced: true, startsLine: false }]
    : [];
  const groups: Token[][] = [[]];
  for (const token of [...tokens, ...unfinished]) {
    const moved = { ...span, start: span.start + token.span.start, end: span.start + token.span.end };
    if (token.text === ';') groups.push([]);
    else groups[groups.length - 1].push({ ...token, span: moved });
  }
  return groups.filter((group) => group.length > 0).map((group) => new Clause(group));
}

export function spanOfAll(tokens: readonly Token[]): Span {
  return cover(tokens[0].span, tokens[tokens.length - 1].span);
}

/** The tokens of one clause, read from left to right. */
export class Clause {
  position = 0;

  constructor(readonly tokens: readonly Token[]) {}

  get span(): Span {
    return spanOfAll(this.tokens);
  }

  /** Its first word, unless that starts the path of an input, as in `n = 16`. */
  get keyword(): string | undefined {
    return ['=', '==', '->', '.', '[', ','].includes(this.tokens[1]?.text) ? undefined : this.tokens[0].text;
  }

  spanFrom(start: number): Span {
    return spanOfAll(this.tokens.slice(start, this.position));
  }

  skip(): this {
    this.position++;
    return this;
  }

  accept(text: string): boolean {
    const isThere = this.tokens[this.position]?.text === text;
    if (isThere) this.position++;
    return isThere;
  }

  name(wanted: string): Token {
    return this.tokens[this.position]?.kind === 'name' ? this.tokens[this.position++] : this.refuse(wanted);
  }

  list<Item>(separator: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  rest(): Token[] {
    const rest = this.tokens.slice(this.position);
    this.position = this.tokens.length;
    return rest;
  }

  /** What comes before the `]` that closes the `[` just read. */
  untilBracket(): Token[] {
    const start = this.position;
    if (this.tokens[start]?.text === ']') this.refuse('a size');
    for (let depth = 1; depth > 0; this.position++) {
      const text = this.tokens[this.position]?.text ?? this.refuse(`']'`);
      depth += Number(text === '[') - Number(text === ']');
    }
    return this.tokens.slice(start, this.position - 1);
  }

  finish(): void {
    if (this.position < this.tokens.length) this.refuse(`';'`);
  }

  refuse(wanted: string): never {
    const next = this.tokens.at(this.position);
    const { text, span } = next ?? this.tokens[this.tokens.length - 1];
    throw new Problem('invalid-policy', span, `expected ${wanted} ${next ? 'before' : 'after'} ${quote(text)}`);
  }
}

/** The two sides of `a..b`, or all the tokens if there are no such dots. C's lexer takes `32..64` for one number. */
export function splitAtDots(tokens: readonly Token[]): Token[][] {
  const mayHoldDots = ({ kind }: Token): boolean => kind === 'number' || kind === 'punctuator';
  for (const [index, token] of tokens.entries()) {
    const next = tokens.at(index + 1);
    const isAcross = token.text.endsWith('.') && next?.text.startsWith('.') === true && !next.isSpaced;
    if (!mayHoldDots(token) || !(token.text.includes('..') || isAcross)) continue;
    const taken = token.text.includes('..') ? [token] : [token, next as Token];
    const text = taken.map((each) => each.text).join('');
    const [before, after] = [text.slice(0, text.indexOf('..')), text.slice(text.indexOf('..') + 2)].map((side) =>
      lex(side).tokens.map((each): Token => ({ ...each, span: spanOfAll(taken), isSpaced: false })),
    );
    return [
      [...tokens.slice(0, index), ...before],
      [...after, ...tokens.slice(index + taken.length)],
    ];
  }
  return [[...tokens]];
}
