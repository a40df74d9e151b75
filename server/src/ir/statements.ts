import { accessesOf, type MemoryStatement } from './memory';
import type { Expression } from './expression';
import type { Statement } from './program';

const MEMORY_KINDS = new Set<Statement['kind']>(['allocate', 'free', 'load', 'store', 'fill', 'copy', 'compare']);

export function usesMemory(statement: Statement): statement is MemoryStatement {
  return MEMORY_KINDS.has(statement.kind);
}

/** Visits each statement before those inside it. */
export function forEachStatement(statements: readonly Statement[], visit: (statement: Statement) => void): void {
  for (const statement of statements) {
    visit(statement);
    for (const block of blocksOf(statement)) forEachStatement(block, visit);
  }
}

export function blocksOf(statement: Statement): (readonly Statement[])[] {
  if (statement.kind === 'if') return [statement.whenTrue, statement.whenFalse];
  return statement.kind === 'loop' ? [statement.body, statement.advance] : [];
}

/** Those that the statement itself evaluates. */
export function expressionsOf(statement: Statement): Expression[] {
  if (usesMemory(statement)) {
    return [
      ...accessesOf(statement).flatMap(({ address, isSizeKnown }) =>
        isSizeKnown ? [address, isSizeKnown] : [address],
      ),
      ...('value' in statement ? [statement.value] : []),
      ...('length' in statement ? [statement.length] : []),
      ...(statement.kind === 'copy' && statement.padding ? [statement.padding.isCopied] : []),
    ];
  }
  switch (statement.kind) {
    case 'assign':
      return statement.index ? [statement.index, statement.value] : [statement.value];
    case 'declare':
      return [...statement.values];
    case 'call':
      return statement.call.arguments.flatMap((argument) => (argument.kind === 'value' ? [argument.value] : []));
    case 'if':
    case 'loop':
    case 'require':
      return [statement.condition];
    case 'observe':
    case 'return':
      return statement.value ? [statement.value] : [];
    default:
      return [];
  }
}

/** For a program with memory, whose every call is a statement or the whole value of an assignment. */
export function calleesOf(statements: readonly Statement[]): Set<string> {
  const callees = new Set<string>();
  forEachStatement(statements, (statement) => {
    if (statement.kind === 'call') callees.add(statement.call.callee);
    if (statement.kind === 'assign' && statement.value.kind === 'call') callees.add(statement.value.callee);
  });
  return callees;
}
