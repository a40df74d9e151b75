import type { Span } from '../../support/source';
import { fits, type ScalarType } from '../../ir/types';
import { child, type SyntaxNode } from '../syntax/node';
import { MAX_WIDTH } from './limits';
import { quote } from '../../support/wording';
import { SIZED_TYPES } from './scalar-types';
import type { Unit } from './unit';

const NUMBER = /^(?:0[xX][\dA-Fa-f_]*[\dA-Fa-f]|0[bB][01_]*[01]|\d(?:[\d_]*\d)?)$/;
const ESCAPES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, '0': 0, '\\': 92, "'": 39, '"': 34 };

/** True for a number or character, with or without `-`. */
export function isNumeral(node: SyntaxNode): boolean {
  const unsigned = node.kind === 'unary' && child(node, 'operator')?.kind === '-' ? child(node, 'operand') : node;
  return unsigned?.kind === 'number' || unsigned?.kind === 'character';
}

/** The value of a node for which `isNumeral` holds, unless it is malformed. */
export function numeralValue(unit: Unit, node: SyntaxNode): bigint | undefined {
  const negated = child(node, 'operand');
  const token = negated ?? node;
  const value = token.kind === 'number' ? numberValue(unit, token) : characterValue(unit, token);
  return negated && value !== undefined ? -value : value;
}

function numberValue(unit: Unit, node: SyntaxNode): bigint | undefined {
  if (NUMBER.test(node.text)) return BigInt(node.text.replaceAll('_', ''));
  unit.error('invalid-number', node, `${quote(node.text)} is not a number: write one like 42, 0x2A, 0b101010 or 1_000`);
  return undefined;
}

function characterValue(unit: Unit, node: SyntaxNode): bigint | undefined {
  const inner = node.text.slice(1, -1);
  if (/^\\x[\dA-Fa-f]{2}$/.test(inner)) return BigInt(`0${inner.slice(1)}`);
  const code = inner.startsWith('\\')
    ? inner.length === 2 && ESCAPES[inner[1]]
    : /^[^]$/u.test(inner) && inner.codePointAt(0);
  if (typeof code === 'number') return BigInt(code);
  const message = String.raw`quotes hold one character, or one of \n \r \t \0 \\ \' \" \x41: for several, use an array`;
  unit.error('invalid-character', node, message);
  return undefined;
}

/** Reports a literal, or the const `name`, that its type cannot hold. */
export function checkFits(unit: Unit, span: Span, value: bigint, type: ScalarType, name?: string): void {
  if (fits(value, type)) return;
  const holder = SIZED_TYPES.find((sized) => sized.signed === type.signed && fits(value, sized));
  const anyHolder = holder ?? SIZED_TYPES.find((sized) => fits(value, sized));
  const digits = anyHolder ? String(value) : 'this number';
  const subject = name === undefined ? digits : `${quote(name)}${anyHolder ? ` (${digits})` : ''}`;
  const negative = value < 0n;
  const bits = (negative ? ~value : value).toString(2).length + (negative || type.signed ? 1 : 0);
  const error = (reason: string, widthNeeded?: number): void =>
    unit.report(
      { severity: 'error', code: 'literal-too-wide', span, message: `${subject} does not fit ${type.name}${reason}` },
      widthNeeded,
    );
  if (!anyHolder) error(`: it needs ${bits} bits, and no type has more than ${MAX_WIDTH}`);
  else if (negative && !type.signed) {
    error(`, which is unsigned: use a signed type such as ${anyHolder.name}, or write -(${-value}) to wrap around`);
  } else if (type.name === 'int') error(` at width ${type.bits}: it needs width ${bits}`, bits);
  else error(`: it needs ${bits} bits, so use ${anyHolder.name}`);
}
