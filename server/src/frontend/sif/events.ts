// The built-in procedures `output` and `reveal`. They are not reserved: any declaration of the name hides one.
import type { EventStatement } from '../../ir/program';
import { quote } from '../../support/wording';
import { child, type SyntaxNode } from '../syntax/node';
import { checkLoosely, checkOperand } from './expressions';
import { checkLevel } from './lattice';
import { isExpression } from './node-kinds';
import { settle } from './operands';
import type { Unit } from './unit';

export function checkEvent(
  unit: Unit,
  kind: EventStatement['kind'],
  statement: SyntaxNode,
  call: SyntaxNode,
): EventStatement | undefined {
  const site = unit.site(statement);
  unit.useBuiltIn(kind, child(call, 'name') ?? call);
  const actuals = child(call, 'arguments')?.children.filter(isExpression) ?? [];
  if (actuals.length === 0 || actuals.length > 2) {
    const message = `'${kind}' takes a value and perhaps a level, but this call gives ${actuals.length} arguments`;
    unit.error('argument-count', call, message);
    for (const actual of actuals)
      if (isLevelName(unit, actual)) unit.useLevel(actual);
      else checkLoosely(unit, actual);
    return undefined;
  }
  const array = wholeArray(unit, actuals[0]);
  if (array) {
    const message = `'${kind}' takes one value, and ${quote(array)} is an array: give it each element in turn, as in ${quote(`${kind}(${array}[0])`)}`;
    unit.error('whole-array', actuals[0], message);
    checkLoosely(unit, actuals[0]);
  }
  const value = array === undefined ? settle(checkOperand(unit, actuals[0])) : undefined;
  const level = actuals.length === 2 ? checkAudience(unit, kind, actuals[1]) : undefined;
  return value && { kind, value, ...(level !== undefined && { level }), site };
}

function isLevelName(unit: Unit, node: SyntaxNode): boolean {
  return node.kind === 'identifier' && unit.environment.lattice.atOrBelow.has(node.text);
}

function wholeArray(unit: Unit, node: SyntaxNode): string | undefined {
  const binding = node.kind === 'identifier' ? unit.lookUp(node.text) : undefined;
  const isVariable = binding?.kind === 'global' || binding?.kind === 'local';
  return isVariable && binding.variable.length !== undefined ? node.text : undefined;
}

function checkAudience(unit: Unit, kind: EventStatement['kind'], node: SyntaxNode): string | undefined {
  if (isLevelName(unit, node) || (node.kind === 'identifier' && !unit.lookUp(node.text))) return checkLevel(unit, node);
  const [bottom] = unit.environment.lattice.levels;
  const message = `the second argument of '${kind}' is a level, such as ${quote(bottom)}: for a second value, call '${kind}' again`;
  unit.error('unknown-level', node, message);
  checkLoosely(unit, node);
  return undefined;
}
