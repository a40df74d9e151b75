import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { inBlock, type Context } from './context';
import type { Jumps } from './jumps';
import type { BodyContext } from './locals';
import { lifetimeStatements } from './memory';

/** What `break` or `continue` does, from the scope that it stands in. */
export type Exit = (from: Context, at: Span) => void;

export interface StatementContext extends BodyContext {
  readonly jumps: Jumps;
  readonly onBreak?: Exit;
  readonly onContinue?: Exit;
  /** Lowers any statement. Statements hold one another, so they meet here, and their files need not import each other. */
  readonly lower: (context: StatementContext, node: SyntaxNode) => void;
}

/** Does `work` in a scope of its own, and then ends that scope's objects. */
export function withBlock(context: StatementContext, work: (inner: StatementContext) => void): void {
  const inner = inBlock(context);
  work(inner);
  context.code.emitAll(lifetimeStatements(context.code, 'free', inner.scope.objects));
}

/** Of an `if`, a loop or a `switch`: all before its body. */
export function headOf(node: SyntaxNode): Span {
  const last = node.children.findLast(
    ({ field }) => field === 'condition' || field === 'update' || field === 'initializer',
  );
  return { start: node.start, end: last?.end ?? node.start + 'for'.length };
}
