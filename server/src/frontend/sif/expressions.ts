// Type-checks expressions by recursive descent. Literals stay untyped until their context gives them a type.
import type { BinaryOperator, Expression, UnaryOperator } from '../../ir/expression';
import { isDivision, isShift } from '../../ir/operators';
import { BOOL, isBool, type ScalarType } from '../../ir/types';
import { child, type SyntaxNode } from '../syntax/node';
import { quote } from '../../support/wording';
import { checkCall, eventKind, type ArgumentChecker } from './calls';
import { MAX_NESTING } from './limits';
import { isNumeral, numeralValue } from './literals';
import { asVariable, checkName, expectArray, numeral, policyConstant } from './names';
import { isExpression } from './node-kinds';
import {
  asCondition,
  expectInteger,
  expectType,
  INVALID,
  settle,
  unify,
  untyped,
  type CheckedOperand,
} from './operands';
import { I64 } from './scalar-types';
import type { Unit } from './unit';

const COMPARISONS = new Set(['==', '!=', '<', '<=', '>', '>=']);
const ALSO_ON_BOOLS = new Set(['==', '!=', '&', '|', '^']);

export const ARGUMENTS: ArgumentChecker = { checkAs, checkLoosely };

export function checkAs(unit: Unit, node: SyntaxNode | undefined, type: ScalarType): Expression {
  return expectType(unit, checkOperand(unit, node), type, node);
}

export function checkCondition(unit: Unit, node: SyntaxNode | undefined): Expression {
  return asCondition(checkOperand(unit, node));
}

/** Finds the names in an expression whose purpose is not known, and which may so be a whole array. */
export function checkLoosely(unit: Unit, node: SyntaxNode): void {
  if (node.kind === 'identifier') unit.resolve(node, 'value');
  else checkOperand(unit, node);
}

/** The node is absent only after a syntax error. */
export function checkOperand(unit: Unit, node: SyntaxNode | undefined): CheckedOperand {
  if (!node) return INVALID;
  if (unit.expressionDepth === MAX_NESTING) {
    unit.tooDeep(node, 'expressions', 'compute a part in a variable first');
    return INVALID;
  }
  unit.expressionDepth++;
  const operand = checkByKind(unit, node);
  unit.expressionDepth--;
  return operand;
}

function checkByKind(unit: Unit, node: SyntaxNode): CheckedOperand {
  if (isNumeral(node)) return numeral(unit, node, numeralValue(unit, node));
  switch (node.kind) {
    case 'true':
    case 'false':
      return { kind: 'constant', value: node.kind === 'true' ? 1n : 0n, type: BOOL, site: unit.site(node) };
    case 'identifier':
      return checkName(unit, node);
    case 'element':
      return checkElement(unit, node);
    case 'call':
      return checkCallExpression(unit, node);
    case 'parenthesized':
      return checkOperand(unit, child(node, 'operand'));
    case 'conversion':
      return checkConversion(unit, node);
    case 'unary':
      return checkUnary(unit, node);
    case 'binary':
      return checkBinary(unit, node);
    case 'conditional':
      return checkConditional(unit, node);
    default:
      return INVALID;
  }
}

function checkElement(unit: Unit, node: SyntaxNode): Expression {
  const site = unit.site(node);
  const name = child(node, 'name');
  const variable = name && asVariable(unit, name, unit.resolve(name, 'value'));
  let index = checkIndex(unit, node);
  if (!variable || !expectArray(unit, name, variable)) return INVALID;
  if (unit.purpose === 'policy') index = policyConstant(unit, index, child(node, 'index'), variable);
  return { kind: 'element', variable, index, type: variable.type, site };
}

export function checkIndex(unit: Unit, element: SyntaxNode): Expression {
  const node = child(element, 'index');
  return settle(expectInteger(unit, checkOperand(unit, node), node, 'an index'));
}

function checkCallExpression(unit: Unit, node: SyntaxNode): Expression {
  const event = eventKind(unit, node);
  if (event) {
    const value = child(node, 'arguments')?.children.find(isExpression);
    unit.useBuiltIn(event, child(node, 'name') ?? node);
    unit.error('no-result', node, `'${event}' has no result: call it as a statement of its own`);
    if (value) checkLoosely(unit, value);
    return INVALID;
  }
  const checked = checkCall(unit, node, ARGUMENTS);
  if (!checked) return INVALID;
  const { call, signature } = checked;
  if (signature.result) return { kind: 'call', ...call, type: signature.result };
  unit.error(
    'no-result',
    node,
    `${quote(call.callee)} has no result: give it one with '-> int', or call it as a statement`,
  );
  return INVALID;
}

function checkConversion(unit: Unit, node: SyntaxNode): Expression {
  const site = unit.site(node);
  const type = unit.type(child(node, 'type'));
  const operand = settle(checkOperand(unit, child(node, 'operand')), isBool(type) ? I64 : type);
  return operand.type === type ? operand : { kind: 'convert', operand, type, site };
}

function checkUnary(unit: Unit, node: SyntaxNode): CheckedOperand {
  const site = unit.site(node);
  const operator = child(node, 'operator')?.kind as UnaryOperator;
  const operandNode = child(node, 'operand');
  const build = (operand: Expression): Expression => ({ kind: 'unary', operator, operand, type: operand.type, site });
  const checked = checkOperand(unit, operandNode);
  if (operator === '!') return build(asCondition(checked));
  return mapOperand(expectInteger(unit, checked, operandNode, `the operand of '${operator}'`), build);
}

function checkBinary(unit: Unit, node: SyntaxNode): CheckedOperand {
  const site = unit.site(node);
  const operator = child(node, 'operator')?.kind as BinaryOperator | '&&' | '||';
  const firstSpan = child(node, 'left');
  const secondSpan = child(node, 'right');
  let first = checkOperand(unit, firstSpan);
  let second = checkOperand(unit, secondSpan);
  if (operator === '&&' || operator === '||') {
    return { kind: 'logical', operator, left: asCondition(first), right: asCondition(second), type: BOOL, site };
  }
  if (!ALSO_ON_BOOLS.has(operator)) {
    first = expectInteger(unit, first, firstSpan, `an operand of '${operator}'`);
    if (first !== INVALID) second = expectInteger(unit, second, secondSpan, `an operand of '${operator}'`);
  }
  if (isShift(operator)) {
    const right = settle(second);
    return mapOperand(first, (left) => ({ kind: 'binary', operator, left, right, type: left.type, site }));
  }
  const compares = COMPARISONS.has(operator);
  const result = unify(unit, { first, second, firstSpan, secondSpan }, (left, operand, type) => {
    const mustBeConstant = unit.purpose === 'policy' && isDivision(operator);
    const right = mustBeConstant ? policyConstant(unit, operand, secondSpan, 'divisor') : operand;
    return { kind: 'binary', operator, left, right, type: compares ? BOOL : type, site };
  });
  return compares ? settle(result) : result;
}

function checkConditional(unit: Unit, node: SyntaxNode): CheckedOperand {
  const site = unit.site(node);
  const condition = asCondition(checkOperand(unit, child(node, 'condition')));
  const firstSpan = child(node, 'consequence');
  const secondSpan = child(node, 'alternative');
  const pair = { first: checkOperand(unit, firstSpan), second: checkOperand(unit, secondSpan), firstSpan, secondSpan };
  return unify(unit, pair, (whenTrue, whenFalse, type) => ({
    kind: 'conditional',
    condition,
    whenTrue,
    whenFalse,
    type,
    site,
  }));
}

/** For an operator whose result has the type of this operand. */
function mapOperand(operand: CheckedOperand, build: (operand: Expression) => Expression): CheckedOperand {
  return operand.kind === 'untyped' ? untyped((type) => build(operand.withType(type))) : build(operand);
}
