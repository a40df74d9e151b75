import type { Argument, Call, Expression, Variable } from '../../ir/expression';
import { MAIN, type EventStatement } from '../../ir/program';
import type { ScalarType } from '../../ir/types';
import { child, type SyntaxNode } from '../syntax/node';
import type { Signature } from './environment';
import { EVENT_NAMES } from './keywords';
import { asVariable, writableVariable } from './names';
import { isExpression } from './node-kinds';
import { INVALID } from './operands';
import { plural, quote } from '../../support/wording';
import { typeText, UNKNOWN } from './scalar-types';
import type { Unit } from './unit';

type Formal = Signature['parameters'][number];

/** Calls and expressions nest in each other, so the checker of expressions is handed in. */
export interface ArgumentChecker {
  checkAs(unit: Unit, node: SyntaxNode, type: ScalarType): Expression;
  checkLoosely(unit: Unit, node: SyntaxNode): void;
}

const INVALID_ARGUMENT: Argument = { kind: 'value', value: INVALID };

/** Which built-in procedure a call names, if any. */
export function eventKind(unit: Unit, call: SyntaxNode): EventStatement['kind'] | undefined {
  const name = child(call, 'name')?.text;
  return EVENT_NAMES.find((each) => each === name && !unit.lookUp(each));
}

export function checkCall(
  unit: Unit,
  node: SyntaxNode,
  checker: ArgumentChecker,
): { call: Call; signature: Signature } | undefined {
  const site = unit.site(node);
  const name = child(node, 'name');
  const actuals = child(node, 'arguments')?.children.filter(isExpression) ?? [];
  const signature = name && calleeSignature(unit, name);
  if (signature?.parameters.length === actuals.length && name) {
    const passed: Argument[] = [];
    const shared = new Set<Variable>();
    for (const formal of signature.parameters)
      passed.push(checkArgument(unit, actuals[passed.length], formal, shared, checker));
    return { call: { callee: name.text, arguments: passed, site }, signature };
  }
  if (signature) {
    const count = plural(signature.parameters.length, 'argument');
    unit.error('argument-count', node, `${quote(name.text)} takes ${count}, but this call gives ${actuals.length}`);
  }
  for (const actual of actuals) checker.checkLoosely(unit, actual);
  return undefined;
}

function calleeSignature(unit: Unit, name: SyntaxNode): Signature | undefined {
  const isDeclared = unit.environment.bindings.has(name.text);
  const binding = name.text === MAIN && !isDeclared ? undefined : unit.resolve(name, 'procedure');
  if (binding && binding.kind !== 'procedure') {
    const what = binding.kind === 'const' ? 'const' : 'variable';
    const advice = binding.kind !== 'const' && binding.variable.length !== undefined ? ': index it with [...]' : '';
    unit.error('not-a-procedure', name, `${quote(name.text)} is a ${what}, so it cannot be called${advice}`);
  } else if (name.text === MAIN) {
    unit.error('main-called', name, `'main' is never called: move its statements to another procedure, and call that`);
  } else if (binding && unit.purpose === 'policy') {
    unit.error('call-in-policy', name, `'assume' and 'declassify' cannot call: write the expression out over globals`);
  } else if (binding && unit.purpose === 'initialiser') {
    unit.error('not-constant', name, `a global's initialiser takes only literals and consts: call in a statement`);
  } else return binding?.signature;
  return undefined;
}

function checkArgument(
  unit: Unit,
  node: SyntaxNode,
  formal: Formal,
  shared: Set<Variable>,
  { checkAs, checkLoosely }: ArgumentChecker,
): Argument {
  const { mode, variable: parameter } = formal;
  if (parameter.type === UNKNOWN) {
    checkLoosely(unit, node);
    return INVALID_ARGUMENT;
  }
  if (mode === 'in' && parameter.length === undefined)
    return { kind: 'value', value: checkAs(unit, node, parameter.type) };
  const subject = `${mode === 'in' ? '' : `'${mode}' `}parameter ${quote(parameter.name)}`;
  if (node.kind !== 'identifier') {
    const message = `${subject} takes a whole variable of type ${typeText(parameter)}: pass one by its name`;
    unit.error('argument-not-a-variable', node, message);
    checkLoosely(unit, node);
    return INVALID_ARGUMENT;
  }
  const variable = mode === 'in' ? asVariable(unit, node, unit.resolve(node, 'value')) : writableVariable(unit, node);
  if (!variable) return INVALID_ARGUMENT;
  if (variable.type !== parameter.type || variable.length !== parameter.length) {
    const message = `${subject} is ${typeText(parameter)}, but ${quote(variable.name)} is ${typeText(variable)}: give both one type`;
    unit.error('type-mismatch', node, message);
  } else if (mode !== 'in' && shared.has(variable)) {
    const message = `${quote(variable.name)} is passed by reference twice in one call: pass another variable for one of them`;
    unit.error('duplicate-reference', node, message);
  }
  if (mode !== 'in') shared.add(variable);
  return { kind: mode === 'in' ? 'copy' : 'reference', variable, site: unit.site(node) };
}
