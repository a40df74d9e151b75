import { isUtf8 } from 'node:buffer';
import type { Diagnostic } from '../../support/diagnostic';
import { SourceText } from '../../support/source';
import { problem } from './problem';

/** Without `text`, the diagnostic is the error that says why; with it, a warning. */
export type Decoded =
  | { readonly text: string; readonly diagnostic?: Diagnostic }
  | { readonly text?: undefined; readonly diagnostic: Diagnostic };

/** UTF-32 comes first, since its little-endian mark starts like UTF-16's. */
const MARKS = [
  ['fffe0000', 'UTF-32'],
  ['0000feff', 'UTF-32'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
  ['efbbbf', 'UTF-8'],
] as const;

/** In SIF and in C: a comment, a quotation, or a character outside ASCII other than a no-break space. */
const PIECE = /(\/\/.*|\/\*[^]*?(?:\*\/|$))|"(?:\\.|[^"\r\n]){0,1000}"?|'(?:\\.|[^'\r\n]){0,1000}'?|[^\p{ASCII}\xa0]/gu;

export function decode(bytes: Buffer): Decoded {
  const start = bytes.toString('hex', 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  const decoded = marked ? decodeMarked(bytes, marked) : decodeUnmarked(bytes);
  if (!decoded.text?.includes('\0')) return decoded;
  return !marked && /^(?:[^\0]\0){4}|^(?:\0[^\0]){4}/.test(decoded.text)
    ? badEncoding('this looks like UTF-16 without a byte-order mark')
    : { diagnostic: problem('binary-file', 'this is a binary file, not source text') };
}

function decodeMarked(bytes: Buffer, encoding: string): Decoded {
  if (encoding === 'UTF-32') return badEncoding('UTF-32 is not supported');
  try {
    return { text: new TextDecoder(encoding, { fatal: true }).decode(bytes) };
  } catch {
    return badEncoding(`the byte-order mark says ${encoding}, but the rest is not`);
  }
}

function decodeUnmarked(bytes: Buffer): Decoded {
  if (isUtf8(bytes)) return { text: bytes.toString('utf8') };
  // Windows puts curly quotes and dashes where Latin-1 has controls. Some versions of Node know that only in a stream.
  const text = new TextDecoder('windows-1252').decode(bytes, { stream: true });
  const start = firstGuessInCode(text);
  if (start === undefined) return { text };
  const location = new SourceText(text).locate({ start, end: start + 1 });
  const message = 'the file is not UTF-8, so it was read as Latin-1; save it as UTF-8 if this character is wrong';
  return { text, diagnostic: { severity: 'warning', code: 'latin-1', message, location } };
}

/** What a comment holds changes no result, and byte A0 is a no-break space in nearly every code page. */
function firstGuessInCode(text: string): number | undefined {
  for (const { 0: piece, 1: comment, index } of text.matchAll(PIECE)) {
    const offset = comment ? -1 : piece.search(/\P{ASCII}/u);
    if (offset >= 0) return index + offset;
  }
  return undefined;
}

function badEncoding(reason: string): Decoded {
  return { diagnostic: problem('bad-encoding', `${reason}; save the file as UTF-8`) };
}
