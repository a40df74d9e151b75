import { fits, wrap } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import { TRIGRAPH, TRIGRAPH_MESSAGE } from '../preprocess/dialects';
import { refuse } from '../refusal';
import { CHAR, INT, LONG, SIZE, UNSIGNED, type IntegerType } from './ctype';

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
/** Most literals are, and any of these is an `int`. */
const SMALL_DECIMAL = /^(?:0|[1-9]\d{0,8})$/;
const PIECE = /\\([0-7]{1,3})|\\x([\da-fA-F]+)|\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8}))|\\(.)|[^\\]+/gsu;
const ESCAPES: Readonly<Record<string, number | undefined>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
const MAX_CODE_POINT = 0x10ffff;

/** A number or a character constant. */
export function integerLiteral(node: SyntaxNode): { value: bigint; type: IntegerType } {
  if (node.text.endsWith("'")) return { value: characterValue(node), type: INT };
  if (SMALL_DECIMAL.test(node.text)) return { value: BigInt(node.text), type: INT };
  const [, digits, suffix] =
    INTEGER.exec(node.text.toLowerCase().replaceAll("'", '')) ??
    refuse(node, `'${node.text}' is no integer, and floating point is not supported`);
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const isUnsigned = suffix.includes('u');
  const type = [INT, UNSIGNED, LONG, SIZE].find(
    ({ scalar, size }) =>
      fits(value, scalar) &&
      (size === LONG.size || !suffix.includes('l')) &&
      (scalar.signed ? !isUnsigned : isUnsigned || digits.startsWith('0')),
  );
  return { value, type: type ?? refuse(node, `${node.text} is too large for its type`) };
}

export function isString({ kind }: SyntaxNode): boolean {
  return kind === 'string_literal' || kind === 'concatenated_string';
}

/** Without the final 0. */
export function stringBytes(node: SyntaxNode): number[] {
  return node.kind === 'concatenated_string' ? node.children.flatMap(stringBytes) : bytesOf(node);
}

function characterValue(node: SyntaxNode): bigint {
  const bytes = bytesOf(node).map(BigInt);
  if (bytes.length === 0) refuse(node, 'this character constant is empty');
  const packed = bytes.reduce((all, byte) => (all << 8n) | byte);
  return wrap(packed, (bytes.length === 1 ? CHAR : INT).scalar);
}

function bytesOf(node: SyntaxNode): number[] {
  const [, body] =
    /^(?:u8"|["'])(.*).$/s.exec(node.text) ?? refuse(node, 'only strings of plain characters are supported');
  if (TRIGRAPH.test(body)) refuse(node, TRIGRAPH_MESSAGE);
  return [...body.matchAll(PIECE)].flatMap(([plain, octal, hex, short, long, escaped]) => {
    if (octal ?? hex) return Number(BigInt(octal ? `0o${octal}` : `0x${hex}`) & 0xffn);
    if (escaped) return ESCAPES[escaped] ?? [...Buffer.from(escaped)];
    const point = short ?? long;
    return [...Buffer.from(point ? String.fromCodePoint(Math.min(parseInt(point, 16), MAX_CODE_POINT)) : plain)];
  });
}
