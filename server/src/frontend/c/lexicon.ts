// Splits text by patterns that are chosen by the first character. It makes no match objects, and the patterns for
// Unicode, which are slow to compile, are not run on ASCII.
const ASCII = 128;

export interface Lexeme<Kind> {
  readonly kind: Kind;
  /** Matches each ASCII character that it may start with. */
  readonly first: RegExp;
  /** Sticky. */
  readonly pattern: RegExp;
}

/** The first lexeme that matches wins. One of them must match at any character. */
export class Lexicon<Kind> {
  /** Of the latest match. */
  end = 0;
  private readonly byFirst: (readonly Lexeme<Kind>[] | undefined)[] = new Array<undefined>(ASCII).fill(undefined);

  constructor(private readonly lexemes: readonly Lexeme<Kind>[]) {}

  kindAt(text: string, start: number): Kind {
    const code = text.charCodeAt(start);
    const candidates = code < ASCII ? (this.byFirst[code] ?? this.noteCandidates(code)) : this.lexemes;
    for (let index = 0; ; index++) {
      const { kind, pattern } = candidates[index];
      pattern.lastIndex = start;
      if (!pattern.test(text)) continue;
      this.end = pattern.lastIndex;
      return kind;
    }
  }

  private noteCandidates(code: number): readonly Lexeme<Kind>[] {
    return (this.byFirst[code] = this.lexemes.filter(({ first }) => first.test(String.fromCharCode(code))));
  }
}

export const SPACE_CODE = 0x20;

const SEPARATORS = new Uint8Array(ASCII);
for (const sign of '()[]{},;') SEPARATORS[sign.charCodeAt(0)] = 1;

/** Such a character is a token by itself, whatever is beside it. Half of all tokens are, and need no pattern. */
export function isSeparator(code: number): boolean {
  return code < ASCII && SEPARATORS[code] === 1;
}

/** A name of ASCII alone, which nothing else goes on with. */
export const PLAIN_NAME = /[A-Za-z_$][\w$]*(?![\w$\\\x80-\uffff])/y;
export const NUMBER = /\.?\d(?:[eEpP][+-]|[\w.]|'\w)*/y;
