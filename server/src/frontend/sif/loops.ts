import type { Expression, Variable } from '../../ir/expression';
import type { Statement } from '../../ir/program';
import { BOOL, isBool, type ScalarType } from '../../ir/types';
import { child, type SyntaxNode } from '../syntax/node';
import { fold } from './constant-value';
import { checkCondition, checkOperand } from './expressions';
import { expectInteger, expectType } from './operands';
import { intType, UNKNOWN } from './scalar-types';
import { inner, type StatementSurroundings } from './statement-context';
import type { Unit } from './unit';

/** Loops and statements nest in each other, so the checker of a body is handed in. */
type BodyChecker = (context: StatementSurroundings, node: SyntaxNode | undefined, out: Statement[]) => boolean;

export function checkWhile(
  context: StatementSurroundings,
  node: SyntaxNode,
  out: Statement[],
  checkBody: BodyChecker,
): boolean {
  const conditionNode = child(node, 'condition');
  const site = context.unit.site({ start: node.start, end: (conditionNode ?? node).end });
  const condition = checkCondition(context.unit, conditionNode);
  const body: Statement[] = [];
  const loop = { hasBreak: false };
  checkBody(inner(context, loop), child(node, 'body'), body);
  out.push({ kind: 'loop', condition, body, advance: [], site });
  return loop.hasBreak || !isLiteralTrue(conditionNode);
}

function isLiteralTrue(condition: SyntaxNode | undefined): boolean {
  let node = condition;
  while (node?.kind === 'parenthesized') node = child(node, 'operand');
  return node?.kind === 'true';
}

/** `for i in a..b S` becomes `i := a; i.end := b; while i < i.end do S`, advancing by `i := i + 1`. */
export function checkFor(
  context: StatementSurroundings,
  node: SyntaxNode,
  out: Statement[],
  checkBody: BodyChecker,
): boolean {
  const { unit } = context;
  const name = child(node, 'name');
  if (!name) return true;
  const head = { start: node.start, end: (child(node, 'to') ?? child(node, 'from') ?? name).end };
  const site = unit.site(head);
  const targetSite = unit.site(name);
  const { type, from, to } = checkBounds(unit, node);
  const read = (variable: Variable): Expression => ({ kind: 'read', variable, type, site: targetSite });

  const mark = unit.openScope();
  const place = { nameSpan: name, span: head, scope: { start: head.end, end: node.end } };
  const counter = unit.declare({ variable: { name: name.text, type }, role: 'counter', ...place });
  out.push({ kind: 'declare', target: counter, values: [from], site, targetSite });
  let end = to;
  if (to.kind !== 'constant') {
    const target = unit.declare({ variable: { name: `${name.text}.end`, type }, role: 'hidden', ...place });
    out.push({ kind: 'declare', target, values: [to], site, targetSite: to.site });
    end = { kind: 'read', variable: target, type, site: to.site };
  }
  const body: Statement[] = [];
  checkBody(inner(context, { hasBreak: false }), child(node, 'body'), body);
  unit.closeScope(mark);

  const condition: Expression = { kind: 'binary', operator: '<', left: read(counter), right: end, type: BOOL, site };
  const one: Expression = { kind: 'constant', value: 1n, type, site };
  const value: Expression = { kind: 'binary', operator: '+', left: read(counter), right: one, type, site };
  out.push({
    kind: 'loop',
    condition,
    body,
    advance: [{ kind: 'assign', target: counter, value, site, targetSite }],
    site,
  });
  return true;
}

/** The counter has the type written, else that of a bound, else `int`. */
function checkBounds(unit: Unit, node: SyntaxNode): { type: ScalarType; from: Expression; to: Expression } {
  const nodes = [child(node, 'from'), child(node, 'to')];
  const bounds = nodes.map((bound) => expectInteger(unit, checkOperand(unit, bound), bound, `a bound of 'for'`));
  const written = child(node, 'type');
  let type = written
    ? unit.type(written)
    : (bounds.find((bound) => bound.kind !== 'untyped')?.type ?? intType(unit.environment.width));
  if (written && isBool(type)) {
    unit.error('type-mismatch', written, `the variable of 'for' must be an integer: write 'int'`);
    type = UNKNOWN;
  }
  const [from, to] = bounds.map((bound, index) => fold(expectType(unit, bound, type, nodes[index])));
  return { type, from, to };
}

export function checkJump({ unit, loop }: StatementSurroundings, node: SyntaxNode): Statement {
  const kind = node.kind === 'break_statement' ? 'break' : 'continue';
  if (!loop)
    unit.error('outside-loop', node, `'${kind}' must be inside 'while' or 'for': to leave a procedure, write 'return'`);
  else if (kind === 'break') loop.hasBreak = true;
  return { kind, site: unit.site(node) };
}
