import type { Compiled } from '../../driver/compiled';
import { tokenize } from '../../frontend/sif/recovery/tokens';
import { isStatement } from '../../frontend/sif/node-kinds';
import { child, nodesAt, type SyntaxNode, walk } from '../../frontend/syntax/node';
import { type Program, spanOf } from '../../ir/program';
import { statementsIn } from '../../ir/statements';
import type { Span } from '../../support/source';
import { encloses } from '../spans';
import { atEndOfBlock, before, braced, type Insertion, type RevealPlan, type Spelling } from './plan';

/** For the `if` or `while` whose head is `place`. Undefined where no reveal would have just the condition's value. */
export function planInSif({ program, tree, symbols = [] }: Compiled, place: Span, to?: string): RevealPlan | undefined {
  if (!program || !tree) return undefined;
  const { text } = program.source;
  const path = nodesAt(tree, place.start);
  const at = path.findLastIndex(({ kind }) => kind === 'if_statement' || kind === 'while_statement');
  const [parent, statement] = [path[at - 1], path[at]];
  const condition = at > 0 ? child(statement, 'condition') : undefined;
  if (!condition || place.start !== statement.start) return undefined;
  // A call would be made twice.
  if (holds(condition, 'call')) return undefined;
  const head = { start: statement.start, end: condition.end };
  const written = oneLine(text, (condition.kind === 'parenthesized' && child(condition, 'operand')) || condition);
  const code = `reveal(${isBool(program, head) ? written : `bool(${written})`}${to ? `, ${to}` : ''});`;
  const reveal = { alone: code, inline: code };
  // A declaration of `reveal` would take the call for its own.
  if (
    symbols.some(
      ({ kind, name, scope }) =>
        name === 'reveal' &&
        kind !== 'event' &&
        kind !== 'level' &&
        scope.start < statement.end &&
        statement.start < scope.end,
    )
  )
    return undefined;

  const body = child(statement, 'body');
  const names = new Set(tokenize(written).map((token) => token.text));
  const isHiddenInBody = symbols.some(
    ({ name, nameSpan }) => names.has(name) && body && nameSpan && encloses(body, nameSpan),
  );
  if (isHiddenInBody) return undefined;
  const again = body ? beforeEachTest(text, body, reveal) : [];
  const insertions =
    parent.kind === 'block' || parent === tree
      ? [before(text, statement.start, reveal), ...again]
      : braced(statement, `${code} `, again, '');
  return { head, insertions };
}

/** At each `continue` of a loop, and at the end of its body. */
function beforeEachTest(text: string, body: SyntaxNode, reveal: Spelling): Insertion[] {
  const jumps: Insertion[] = [];
  walk(body, (node) => {
    if (node.kind === 'while_statement' || node.kind === 'for_statement') return false;
    for (const jump of node.children.filter(({ kind }) => kind === 'continue_statement'))
      jumps.push(
        ...(node.kind === 'block' ? [before(text, jump.start, reveal)] : braced(jump, `${reveal.inline} `, [], '')),
      );
    return true;
  });
  jumps.sort((first, second) => first.offset - second.offset);
  return body.kind === 'block'
    ? [
        ...jumps,
        atEndOfBlock(
          text,
          body.end - 1,
          body.children.find((each) => isStatement(each) || each.kind === 'local_declaration')?.start,
          reveal,
        ),
      ]
    : braced(body, '', jumps, ` ${reveal.inline}`);
}

function holds(root: SyntaxNode, kind: string): boolean {
  let isFound = false;
  walk(root, (node) => !(isFound ||= node.kind === kind));
  return isFound;
}

/** An integer tells more than the branch does. The front end converts one at its own site. */
function isBool({ procedures }: Program, head: Span): boolean {
  return [...procedures.values()].some((procedure) =>
    statementsIn(procedure.body).some((each) => {
      if ((each.kind !== 'if' && each.kind !== 'loop') || spanOf(procedure, each.site).start !== head.start)
        return false;
      const tested = each.condition;
      return tested.kind !== 'convert' || tested.site !== tested.operand.site;
    }),
  );
}

/** Without its comments and line ends. */
function oneLine(text: string, { start, end }: Span): string {
  const tokens = tokenize(text.slice(start, end)).slice(0, -1);
  return tokens.map((token, at) => (at > 0 && tokens[at - 1].end < token.start ? ' ' : '') + token.text).join('');
}
