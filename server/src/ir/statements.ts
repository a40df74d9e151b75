import { accessesOf, type Access, type MemoryStatement } from './memory';
import { mapArguments, type Call, type Expression } from './expression';
import type { Statement } from './program';

const MEMORY_KINDS = new Set<Statement['kind']>([
  'allocate',
  'free',
  'create',
  'destroy',
  'locate',
  'load',
  'store',
  'fill',
  'copy',
  'compare',
  'disclose',
]);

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

/** In the order of `forEachStatement`. */
export function statementsIn(statements: readonly Statement[]): Statement[] {
  const all: Statement[] = [];
  forEachStatement(statements, (each) => all.push(each));
  return all;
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
      ...('size' in statement && statement.size ? [statement.size] : []),
      ...('pointer' in statement ? [statement.pointer] : []),
      ...('length' in statement ? [statement.length] : []),
      ...(statement.kind === 'copy' && statement.padding ? [statement.padding.isCopied] : []),
    ];
  }
  switch (statement.kind) {
    case 'assign':
      return statement.index ? [statement.index, statement.value] : [statement.value];
    case 'declare':
      return [...statement.values];
    case 'opaque':
      return [...statement.operands];
    case 'output':
      return statement.channel ? [statement.channel, statement.value] : [statement.value];
    case 'reveal':
      return [statement.value];
    case 'call':
      return statement.call.arguments.flatMap((argument) => (argument.kind === 'value' ? [argument.value] : []));
    case 'if':
    case 'loop':
    case 'require':
    case 'presume':
      return [statement.condition];
    case 'observe':
    case 'return':
      return statement.value ? [statement.value] : [];
    default:
      return [];
  }
}

/** The same statement, over what `change` makes of each of its `expressionsOf`. */
export function mapExpressions(statement: Statement, change: (expression: Expression) => Expression): Statement {
  const moved = (access: Access): Access => ({
    ...access,
    address: change(access.address),
    isSizeKnown: access.isSizeKnown && change(access.isSizeKnown),
  });
  switch (statement.kind) {
    case 'allocate':
    case 'create':
      return statement.size ? { ...statement, size: change(statement.size) } : statement;
    case 'destroy':
    case 'locate':
      return { ...statement, pointer: change(statement.pointer) };
    case 'opaque':
      return { ...statement, operands: statement.operands.map(change) };
    case 'load':
      return { ...statement, from: moved(statement.from) };
    case 'disclose':
      return { ...statement, from: moved(statement.from), length: change(statement.length) };
    case 'output':
      return { ...statement, channel: statement.channel && change(statement.channel), value: change(statement.value) };
    case 'reveal':
      return { ...statement, value: change(statement.value) };
    case 'store':
      return { ...statement, to: moved(statement.to), value: change(statement.value) };
    case 'fill':
      return {
        ...statement,
        to: moved(statement.to),
        value: change(statement.value),
        length: change(statement.length),
      };
    case 'copy': {
      const padding = statement.padding && { ...statement.padding, isCopied: change(statement.padding.isCopied) };
      const [to, from] = [statement.to, statement.from].map(moved);
      return { ...statement, to, from, length: change(statement.length), padding };
    }
    case 'compare':
      return {
        ...statement,
        left: moved(statement.left),
        right: moved(statement.right),
        length: change(statement.length),
      };
    case 'assign':
      return { ...statement, index: statement.index && change(statement.index), value: change(statement.value) };
    case 'declare':
      return { ...statement, values: statement.values.map(change) };
    case 'call':
      return { ...statement, call: mapArguments(statement.call, change) };
    case 'if':
    case 'loop':
    case 'require':
    case 'presume':
      return { ...statement, condition: change(statement.condition) };
    case 'observe':
    case 'return':
      return statement.value ? { ...statement, value: change(statement.value) } : statement;
    default:
      return statement;
  }
}

/** Replaces each statement, after those inside it. */
export function rewritten(
  statements: readonly Statement[],
  replace: (statement: Statement) => readonly Statement[],
): Statement[] {
  return statements.flatMap((each) => {
    const [first, second] = blocksOf(each).map((block) => rewritten(block, replace));
    if (each.kind === 'if') return replace({ ...each, whenTrue: first, whenFalse: second });
    return replace(each.kind === 'loop' ? { ...each, body: first, advance: second } : each);
  });
}

/** For a program with memory, whose every call is a statement or the whole value of an assignment. */
export function callIn(statement: Statement): Call | undefined {
  if (statement.kind === 'call') return statement.call;
  return statement.kind === 'assign' && statement.value.kind === 'call' ? statement.value : undefined;
}

/** Likewise only for a program with memory. */
export function calleesOf(statements: readonly Statement[]): Set<string> {
  const callees = new Set<string>();
  forEachStatement(statements, (statement) => {
    const call = callIn(statement);
    if (call) callees.add(call.callee);
  });
  return callees;
}
