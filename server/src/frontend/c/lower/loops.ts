import type { Span } from '../../../support/source';
import { child, type SyntaxNode } from '../../syntax/node';
import type { MemoryObject } from '../memory/object';
import { field, withoutParentheses } from '../parse/nodes';
import { TRUE } from './build';
import type { Code } from './code';
import { inBlock } from './context';
import { conditionOf, discard } from './expressions';
import { reset } from './locals';
import { headOf, lowerStatement, type StatementContext } from './statements';

/** A place further on, that any number of jumps lead to. */
export class Exit {
  private label?: number;

  constructor(private readonly code: Code) {}

  readonly jump = (at: Span): void => {
    this.code.emit({ kind: 'goto', label: (this.label ??= this.code.newLabel()), site: this.code.site(at) });
  };

  arrive(): void {
    if (this.label !== undefined) this.code.emit({ kind: 'label', label: this.label, site: 0 });
  }
}

export function lowerLoop(context: StatementContext, node: SyntaxNode): void {
  const { code } = context;
  const [start, test, update] = ['initializer', 'condition', 'update'].map((name) => child(node, name));
  const testsLast = node.kind === 'do_statement';
  const head = testsLast && test ? test : headOf(node);
  const next = new Exit(code);
  if (start?.kind === 'declaration') lowerStatement(context, start);
  else if (start) code.attempt(() => discard(context, start));
  const checkTest = (): void => test && code.breakUnless(conditionOf(context, test), head);
  const unset: MemoryObject[] = [];
  const inner: StatementContext = {
    ...inBlock(context, field(node, 'body')),
    unset,
    onBreak: (at) => code.emit({ kind: 'break', site: code.site(at) }),
    onContinue: testsLast ? next.jump : (at) => code.emit({ kind: 'continue', site: code.site(at) }),
  };
  const body = code.capture(() => {
    if (!testsLast) checkTest();
    const statements = code.capture(() => lowerStatement(inner, field(node, 'body')));
    for (const object of unset) reset(context, object, false, object.declaredAt);
    code.emitAll(statements);
    next.arrive();
    if (testsLast) checkTest();
  });
  code.emitLoop(
    TRUE,
    head,
    body,
    code.capture(() => update && code.attempt(() => discard(context, update))),
  );
}

/** `do … while (0)`, which macros use as a block. */
export function runsOnce(node: SyntaxNode): boolean {
  return node.kind === 'do_statement' && withoutParentheses(field(node, 'condition')).text === '0';
}

export function lowerOnce(context: StatementContext, node: SyntaxNode): void {
  const end = new Exit(context.code);
  lowerStatement({ ...context, onBreak: end.jump, onContinue: end.jump }, field(node, 'body'));
  end.arrive();
}
