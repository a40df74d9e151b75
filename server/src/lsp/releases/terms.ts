import { isPointerExpression } from '../../ir/expression';
import type { Expression, Variable } from '../../ir/expression';
import { isBool } from '../../ir/types';

/** An expression as it can stand in `declassify`: over globals, with no call and no possible fault. */
export interface ReleaseTerm {
  /** With `ANY_INDEX` where the program computes an index. */
  readonly text: string;
  /** How tightly its outermost operator binds. */
  readonly precedence: number;
  readonly globals: readonly string[];
  /** The globals that can be worked out from its value and the other globals, as `h` can from `h - 1`. */
  readonly gives?: readonly string[];
  /** An estimate of how many bits its value can tell. */
  readonly bits: number;
  /** With `ANY_INDEX`, the number of indices that are valid. */
  readonly count?: number;
}

/** How the names and constants of one procedure read at the top level. */
export interface Vocabulary {
  /** For an array, the term is the name of a global one. */
  local(variable: Variable): ReleaseTerm | undefined;
  spelling(constant: Extract<Expression, { kind: 'constant' }>): string;
}

const ANY_INDEX = '\0';
const MAX_LENGTH = 200;
/** Loosest first. */
const OPERATORS = ['?', '||', '&&', '== != < <= > >=', '|', '^', '&', '<< >>', '+ -', '* / %'].map((row) =>
  row.split(' '),
);
const UNARY = OPERATORS.length;
const ATOM = UNARY + 1;

/** One expression for each valid index. */
export function instancesOf({ text, count = 1 }: ReleaseTerm): string[] {
  return Array.from({ length: count }, (_, index) => text.replaceAll(ANY_INDEX, String(index)));
}

function nameTerm({ name, type }: Variable): ReleaseTerm {
  return { text: name, precedence: ATOM, globals: [name], gives: [name], bits: type.bits };
}

/** All that a global holds. */
export function wholeTerm(global: Variable): ReleaseTerm {
  const term = nameTerm(global);
  return global.length === undefined ? term : { ...term, text: `${term.text}[${ANY_INDEX}]`, count: global.length };
}

export function variableTerm(variable: Variable, vocabulary: Vocabulary): ReleaseTerm | undefined {
  return variable.slot === undefined ? nameTerm(variable) : vocabulary.local(variable);
}

/** `operands` are the terms of `operandsOf(expression)`. */
export function termOf(
  expression: Expression,
  operands: readonly (ReleaseTerm | undefined)[],
  vocabulary: Vocabulary,
): ReleaseTerm | undefined {
  if (expression.kind === 'call' || isPointerExpression(expression)) return undefined;
  if (expression.kind === 'read') return variableTerm(expression.variable, vocabulary);
  if (expression.kind === 'constant')
    return { text: vocabulary.spelling(expression), precedence: ATOM, globals: [], bits: 0 };
  if (expression.kind === 'element') {
    const { variable, index } = expression;
    const array = variableTerm(variable, vocabulary);
    if (!array || index.kind !== 'constant') return array && wholeTerm({ ...variable, name: array.text });
    return { ...array, text: `${array.text}[${index.value}]`, gives: [] };
  }
  if (!operands.every((operand) => operand !== undefined)) return undefined;
  const divides = expression.kind === 'binary' && (expression.operator === '/' || expression.operator === '%');
  const [text, precedence] = print(expression, operands);
  if (text.length > MAX_LENGTH || (divides && operands[1].globals.length > 0)) return undefined;
  const counts = operands.flatMap(({ count }) => count ?? []);
  const operandBits = operands.reduce((sum, { bits }) => sum + bits, 0);
  return {
    text,
    precedence,
    globals: [...new Set(operands.flatMap(({ globals }) => globals))],
    gives: givenBy(expression, operands),
    bits: Math.max(0, Math.min(operandBits, bitsOf(expression))),
    ...(counts.length > 0 && { count: Math.min(...counts) }),
  };
}

type OperatorExpression = Extract<Expression, { kind: 'unary' | 'convert' | 'binary' | 'logical' | 'conditional' }>;

function print(expression: OperatorExpression, operands: readonly ReleaseTerm[]): [text: string, precedence: number] {
  const at = (index: number, needed: number): string => {
    const { text, precedence } = operands[index];
    return precedence < needed ? `(${text})` : text;
  };
  if (expression.kind === 'conditional') return [`${at(0, 1)} ? ${at(1, 1)} : ${at(2, 0)}`, 0];
  if (expression.kind === 'unary') return [`${expression.operator}${at(0, ATOM)}`, UNARY];
  if (expression.kind === 'convert' && !isBool(expression.type)) return [`${expression.type.name}(${at(0, 0)})`, ATOM];
  const operator = expression.kind === 'convert' ? '!=' : expression.operator;
  const precedence = OPERATORS.findIndex((row) => row.includes(operator));
  // Few readers know how a comparison ranks against `&`, `^` and `|`.
  const needed = OPERATORS[precedence].includes('!=') ? OPERATORS.findIndex((row) => row.includes('<<')) : precedence;
  const right = expression.kind === 'convert' ? '0' : at(1, Math.max(needed, precedence + 1));
  return [`${at(0, needed)} ${operator} ${right}`, precedence];
}

function givenBy(expression: OperatorExpression, operands: readonly ReleaseTerm[]): string[] {
  if (!('operator' in expression) || !['+', '-', '^', '~', '!'].includes(expression.operator)) return [];
  const isReadOnce = (name: string): boolean => operands.filter(({ globals }) => globals.includes(name)).length === 1;
  return operands.flatMap(({ gives = [] }) => gives).filter(isReadOnce);
}

function bitsOf(expression: OperatorExpression): number {
  const { bits } = expression.type;
  if (expression.kind !== 'binary') return bits;
  const { operator, left, right } = expression;
  const constant = operator === '&' && left.kind === 'constant' ? left : right;
  if (constant.kind !== 'constant' || constant.value <= 0n) return bits;
  const { value } = constant;
  if (operator === '&') return value.toString(2).replaceAll('0', '').length;
  if (operator === '%') return Math.log2(Number(value));
  if (operator === '/') return bits - Math.log2(Number(value));
  return operator === '>>' || operator === '<<' ? bits - Number(value) : bits;
}
