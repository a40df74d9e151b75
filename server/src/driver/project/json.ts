// A recursive descent parser for JSON with comments and trailing commas, which keeps the place of each value.
import { SourceText } from '../../support/source';
import { quote } from '../../support/wording';
import { type Place, ProjectError } from './problem';

export type JsonString = Place & { readonly type: 'string'; readonly value: string };
export type JsonArray = Place & { readonly type: 'array'; readonly items: readonly Json[] };
export type JsonObject = Place & { readonly type: 'object'; readonly members: ReadonlyMap<string, Member> };
export type Json =
  | JsonString
  | JsonArray
  | JsonObject
  | (Place & { readonly type: 'boolean'; readonly value: boolean })
  | (Place & { readonly type: 'number' | 'null' });

export interface Member {
  readonly key: JsonString;
  readonly value: Json;
}

const MAX_DEPTH = 64;
const BLANK = /\s+|\/\/[^\r\n]*/y;
const STRING_STOP = /["\\\r\n]/g;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const LITERAL = /(?:true|false|null|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y;
const WORD = /[\w.$-]+|[^]/uy;
const ESCAPED: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Throws a `ProjectError` with this code at the first mistake. */
export function parseJson(file: string, text: string, code: string): Json {
  return new Parser(file, new SourceText(text), code).whole();
}

function unescaped(escape: string): string {
  return escape[1] === 'u' ? String.fromCharCode(parseInt(escape.slice(2), 16)) : (ESCAPED[escape[1]] ?? escape[1]);
}

/**
 * What a string holds, padded so that each character keeps its offset from the opening quote. The padding is blanks,
 * or a line splice of C where a blank could part a token.
 */
export function alignedValue({ source, start, end }: JsonString): string {
  return source.text
    .slice(start + 1, end - 1)
    .replace(/\\u.{4}|\\./g, (escape) =>
      escape.length === 2 ? ` ${unescaped(escape)}` : `${unescaped(escape)}\\   \n`,
    );
}

class Parser {
  private readonly text: string;
  private at = 0;

  constructor(
    private readonly file: string,
    private readonly source: SourceText,
    private readonly code: string,
  ) {
    this.text = source.text;
  }

  whole(): Json {
    if (this.peek() === undefined) this.fail('the file is empty', 0, 0);
    const value = this.value(0);
    return this.peek() === undefined ? value : this.expected('the end of the file');
  }

  private value(depth: number): Json {
    const first = this.peek();
    const { file, source, at: start } = this;
    if (first === '"') return this.string();
    if (depth > MAX_DEPTH) this.fail(`values nest over ${MAX_DEPTH} deep`, start, start + 1);
    if (first === '[') {
      const items: Json[] = [];
      this.list(']', () => items.push(this.value(depth + 1)));
      return { file, source, start, end: this.at, type: 'array', items };
    }
    if (first === '{') {
      const members = new Map<string, Member>();
      this.list('}', () => {
        const key = this.peek() === '"' ? this.string() : this.expected('a key in double quotes');
        if (members.has(key.value)) this.fail(`the key ${quote(key.value)} is given twice`, key.start, key.end);
        if (this.peek() !== ':') this.expected(`':'`);
        this.at++;
        members.set(key.value, { key, value: this.value(depth + 1) });
      });
      return { file, source, start, end: this.at, type: 'object', members };
    }
    const word = this.take(LITERAL) ?? this.expected('a value, such as a string in double quotes,');
    const place = { file, source, start, end: this.at };
    if (word === 'true' || word === 'false') return { ...place, type: 'boolean', value: word === 'true' };
    return { ...place, type: word === 'null' ? 'null' : 'number' };
  }

  private list(closer: string, readItem: () => unknown): void {
    this.at++;
    while (this.peek() !== closer) {
      readItem();
      if (this.peek() === ',') this.at++;
      else if (this.peek() !== closer) this.expected(`',' or '${closer}'`);
    }
    this.at++;
  }

  private string(): JsonString {
    const { file, source, text, at: start } = this;
    let value = '';
    for (this.at++; ;) {
      STRING_STOP.lastIndex = this.at;
      const stop = STRING_STOP.test(text) ? STRING_STOP.lastIndex - 1 : text.length;
      value += text.slice(this.at, stop);
      this.at = stop;
      if (text[stop] === '"') return { file, source, start, end: ++this.at, type: 'string', value };
      if (stop >= text.length - 1) this.fail('the file is cut short inside this string', start, stop);
      if (text[stop] !== '\\') this.fail('this string is not closed on its line', start, stop);
      const escape =
        this.take(ESCAPE) ?? this.fail(`this is no escape of JSON: in a path, write '/' or '\\\\'`, stop, stop + 2);
      value += unescaped(escape);
    }
  }

  /** The next character that is neither blank nor in a comment. */
  private peek(): string | undefined {
    for (const { text } = this; ;) {
      const next = text[this.at];
      if (next === ' ' || next === '\n') this.at++;
      else if (next > '/' && next <= '~') return next;
      else if (text.startsWith('/*', this.at)) {
        const close = text.indexOf('*/', this.at + 2);
        if (close < 0) this.fail(`this comment lacks its '*/'`, this.at, this.at + 2);
        this.at = close + 2;
      } else if (next === '"' || next === ',' || !this.take(BLANK)) return next;
    }
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private expected(wanted: string): never {
    const start = this.at;
    const found = this.take(WORD);
    if (found !== undefined) this.fail(`expected ${wanted} but found ${quote(found)}`, start, this.at);
    const end = this.text.trimEnd().length;
    return this.fail(`the file is cut short: expected ${wanted} after this`, end - 1, end);
  }

  private fail(message: string, start: number, end: number): never {
    throw new ProjectError(this.code, message, { file: this.file, source: this.source, start, end });
  }
}
