import { known, TRUE } from '../../../ir/build';
import { child, type SyntaxNode } from '../../syntax/node';
import { field, withoutParentheses } from '../parse/nodes';
import { headOf, withBlock, type Exit, type StatementContext } from './blocks';
import { fullConditionOf, perform } from './evaluate';
import { Label } from './jumps';

/** The context has a scope of the loop's own. */
export function lowerLoop(context: StatementContext, node: SyntaxNode): void {
  const { code, scope, lower } = context;
  const [start, test, update] = ['initializer', 'condition', 'update'].map((name) => child(node, name));
  const testsLast = node.kind === 'do_statement';
  const next = new Label();
  const toNext: Exit = (from, at) => next.jump(from, at);
  const lowerBody = (onBreak: Exit, onContinue: Exit): void => {
    withBlock({ ...context, onBreak, onContinue }, (inner) => lower(inner, field(node, 'body')));
    next.arrive(context);
  };
  // Macros use `do … while (0)` as a block.
  if (testsLast && test && withoutParentheses(test).text === '0') return lowerBody(toNext, toNext);

  // Compilers differ on which loop a `break` in a `({ … })` of the head leaves.
  const inHead = { ...context, onBreak: undefined, onContinue: undefined };
  if (start?.kind === 'declaration') lower(inHead, start);
  else if (start) code.attempt(() => perform(inHead, start));
  const head = testsLast && test ? test : headOf(node);
  let condition = TRUE;
  const checkTest = (): void => test && code.breakUnless((condition = fullConditionOf(inHead, test)), head);
  const leaving =
    (kind: 'break' | 'continue'): Exit =>
    (from, at) => {
      code.end(from.scope.objectsInside(scope));
      code.emit({ kind, site: code.site(at) });
    };
  const body = code.capture(() => {
    if (!testsLast) checkTest();
    lowerBody(leaving('break'), testsLast ? toNext : leaving('continue'));
    if (testsLast) checkTest();
  });
  // To hang, as a panic may, stops a run as well as to abort.
  if (known(condition) === 1n) code.order.note({ stop: 'fault' });
  const advance = code.capture(() => update && code.attempt(() => perform(inHead, update)));
  // C11 6.8.5: a loop whose condition is no constant may be assumed to end.
  code.emitLoop(TRUE, head, body, advance, known(condition) === undefined);
}
