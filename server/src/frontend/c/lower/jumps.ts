import type { Statement } from '../../../ir/program';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import type { CObject } from '../objects/object';
import { field } from '../parse/nodes';
import { refuse } from '../refusal';
import type { Context } from './context';
import { lifetimeStatements } from './memory';

const LOOPS = new Set(['while_statement', 'do_statement', 'for_statement']);

/** A place further on, that any number of jumps lead to. Each ends the objects that it leaves, and starts those that it skips. */
export class Label {
  private number?: number;
  private readonly edges: { readonly alive: readonly CObject[]; readonly gap: Statement[] }[] = [];

  jump({ code, scope }: Context, at: Span): void {
    this.edges.push({ alive: scope.objectsInside(), gap: code.gap() });
    code.emit({ kind: 'goto', label: (this.number ??= code.newLabel()), site: code.site(at) });
  }

  /** Every jump leads forward, so all have been seen. */
  arrive({ code, scope }: Context): void {
    if (this.number === undefined) return;
    const here = new Set(scope.objectsInside());
    for (const { alive, gap } of this.edges) {
      const before = new Set(alive);
      const [left, skipped] = [
        alive.filter((object) => !here.has(object)),
        [...here].filter((object) => !before.has(object)),
      ];
      for (const each of [...lifetimeStatements(code, 'free', left), ...lifetimeStatements(code, 'allocate', skipped)])
        gap.push(each);
    }
    code.emit({ kind: 'label', label: this.number, site: 0 });
  }
}

/** The labels and cases of one function, and which jumps to them the IR can hold. */
export class Jumps {
  private readonly named = new Map<string, SyntaxNode[]>();
  private readonly cases = new Map<SyntaxNode, SyntaxNode[]>();
  /** For each label and case, the innermost loop around it. */
  private readonly loops = new Map<SyntaxNode, SyntaxNode | undefined>();
  private readonly labels = new Map<SyntaxNode, Label>();

  constructor(body: SyntaxNode) {
    const pending: [node: SyntaxNode, loop?: SyntaxNode, choice?: SyntaxNode][] = [[body]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [node, loop, choice] = next;
      if (node.kind === 'labeled_statement') memoize(this.named, field(node, 'label').text, () => []).push(node);
      if (node.kind === 'case_statement' && choice) memoize(this.cases, choice, () => []).push(node);
      if (node.kind === 'labeled_statement' || node.kind === 'case_statement') this.loops.set(node, loop);
      for (const part of node.children.toReversed()) {
        if (part.kind.endsWith('_statement') || part.kind === 'else_clause')
          pending.push([part, LOOPS.has(node.kind) ? node : loop, node.kind === 'switch_statement' ? node : choice]);
      }
    }
  }

  get hasLabels(): boolean {
    return this.named.size > 0;
  }

  casesOf(choice: SyntaxNode): readonly SyntaxNode[] {
    return this.cases.get(choice) ?? [];
  }

  /** Whether a jump may lead into the statement. */
  leadInto({ start, end }: SyntaxNode): boolean {
    return [...this.labels.keys()].some((target) => target.start >= start && target.end <= end);
  }

  targetOf(jump: SyntaxNode): SyntaxNode {
    const name = field(jump, 'label').text;
    const [label, another] = this.named.get(name) ?? refuse(jump, `there is no label '${name}'`);
    return another ? refuse(jump, `there are two labels '${name}'`) : label;
  }

  jump(context: Context, from: Span, target: SyntaxNode): void {
    const loop = this.loops.get(target);
    if (target.start <= from.start) refuse(from, 'a jump backward is not supported');
    if (loop && loop.start > from.start) refuse(from, 'a jump into a loop is not supported');
    memoize(this.labels, target, () => new Label()).jump(context, from);
  }

  arrive(context: Context, target: SyntaxNode): void {
    this.labels.get(target)?.arrive(context);
  }
}
