// The loops that an optimiser may delete: it presumes that they end, and nothing needs what they do.
import { lookup } from '../../support/lookup';
import { operandsOf, type Variable } from '../expression';
import type { Procedure, Program, Statement } from '../program';
import { blocksOf, calleesOf, expressionsOf, forEachStatement } from '../statements';

const WITHOUT_EFFECT = new Set<Statement['kind']>([
  'skip',
  'assign',
  'call',
  'if',
  'loop',
  'break',
  'continue',
  'goto',
  'label',
  'return',
  'load',
  'compare',
  'require',
  'presume',
]);

export function idleLoopsIn(program: Program, procedure: Procedure): Statement[] {
  const loops: Statement[] = [];
  /** `later` holds all that may run after the statements. */
  const visit = (statements: readonly Statement[], later: () => Statement[]): void =>
    statements.forEach((each, position) => {
      const following = (): Statement[] => [...statements.slice(position + 1), ...later()];
      if (each.kind === 'loop' && each.isPresumedToEnd && isIdle(program, procedure, each, following)) loops.push(each);
      for (const block of blocksOf(each)) visit(block, each.kind === 'loop' ? () => [each, ...following()] : following);
    });
  visit(procedure.body, () => []);
  return loops;
}

function isIdle(program: Program, procedure: Procedure, loop: Statement, following: () => Statement[]): boolean {
  const inside = new Set(allOf([loop]));
  if ([...inside].some(({ kind }) => !WITHOUT_EFFECT.has(kind) || kind === 'goto' || kind === 'return')) return false;
  const called = calleesOf([loop]);
  for (const name of called) for (const each of calleesOf(lookup(program.procedures, name).body)) called.add(each);
  const run = [...inside, ...[...called].flatMap((name) => allOf(lookup(program.procedures, name).body))];
  if (run.some((each) => !WITHOUT_EFFECT.has(each.kind) || (each.kind === 'require' && each.reason === 'fault')))
    return false;
  const assigned = new Set([...inside].flatMap((each) => ('target' in each ? each.target : [])));
  const needs = allOf(following()).filter((each) => !inside.has(each) && readsAny(each, assigned));
  return needs.every(({ kind }) => kind === 'return') && (needs.length === 0 || hasResultDropped(program, procedure));
}

function hasResultDropped({ procedures }: Program, { name }: Procedure): boolean {
  return [...procedures.values()].some(({ body }) => {
    const all = allOf(body);
    return all.some(
      (call) =>
        call.kind === 'assign' &&
        call.value.kind === 'call' &&
        call.value.callee === name &&
        !all.some((each) => readsAny(each, new Set([call.target]))),
    );
  });
}

function allOf(statements: readonly Statement[]): Statement[] {
  const all: Statement[] = [];
  forEachStatement(statements, (each) => all.push(each));
  return all;
}

function readsAny(statement: Statement, variables: ReadonlySet<Variable>): boolean {
  const pending = expressionsOf(statement);
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === 'read' && variables.has(next.variable)) return true;
    pending.push(...operandsOf(next));
  }
  return false;
}
