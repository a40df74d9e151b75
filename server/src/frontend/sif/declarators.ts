import { formatCount } from '../../support/budget';
import type { Expression, Variable } from '../../ir/expression';
import type { ScalarType } from '../../ir/types';
import { child, type SyntaxNode } from '../syntax/node';
import { checkAs, checkLoosely } from './expressions';
import { MAX_ARRAY_LENGTH } from './limits';
import { numeralValue } from './literals';
import { isExpression } from './node-kinds';
import { INVALID } from './operands';
import { plural, quote } from '../../support/wording';
import { UNKNOWN } from './scalar-types';
import type { Unit } from './unit';

/** The variable that a declarator or parameter declares. A bad size makes its type `UNKNOWN`. */
export function declaredVariable(unit: Unit, node: SyntaxNode, name: string, type: ScalarType): Variable {
  const size = child(node, 'size');
  if (!size) return { name, type };
  const length = arrayLength(unit, size);
  return length === undefined ? { name, type: UNKNOWN } : { name, type, length };
}

function arrayLength(unit: Unit, size: SyntaxNode): number | undefined {
  const value = size.kind === 'number' ? numeralValue(unit, size) : sizeConst(unit, size);
  if (value === undefined) return undefined;
  if (typeof value === 'boolean' || value < 1n) {
    unit.error('invalid-size', size, `an array's size must be a number from 1 up`);
  } else if (value > MAX_ARRAY_LENGTH) {
    unit.error('array-too-large', size, `an array may have at most ${formatCount(MAX_ARRAY_LENGTH)} elements`);
  } else return Number(value);
  return undefined;
}

function sizeConst(unit: Unit, name: SyntaxNode): bigint | boolean | undefined {
  const binding = unit.resolve(name, 'const');
  if (binding?.kind === 'const') return binding.value;
  if (binding)
    unit.error('invalid-size', name, `an array's size must be a number or a const, and ${quote(name.text)} is neither`);
  return undefined;
}

/** One value that fills the variable, or one for each element. */
export function checkInitialiser(unit: Unit, node: SyntaxNode, variable: Variable): Expression[] {
  if (node.kind !== 'element_list') return [checkAs(unit, node, variable.type)];
  const elements = node.children.filter(isExpression);
  const { name, type, length } = variable;
  if (elements.length === length) return elements.map((element) => checkAs(unit, element, type));
  if (length !== undefined) {
    const message = `${quote(name)} has ${plural(length, 'element')}, but the list gives ${elements.length}: give every element, or one value without brackets to fill it`;
    unit.error('element-count', node, message);
  } else if (type !== UNKNOWN) {
    unit.error(
      'not-an-array',
      node,
      `${quote(name)} is not an array: declare it as ${quote(`${name}[${elements.length}]`)}`,
    );
  }
  for (const element of elements) checkLoosely(unit, element);
  return [INVALID];
}

export function reportDuplicate(unit: Unit, name: SyntaxNode, where: string): void {
  unit.error('duplicate-name', name, `${quote(name.text)} is already declared ${where}: rename one of them`);
}
