import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { field } from '../parse/nodes';
import { refuse } from '../refusal';
import type { Code } from './code';

const LOOPS = new Set(['while_statement', 'do_statement', 'for_statement']);

/** The labels and cases of one function, and which jumps to them the typed program can hold. */
export class Jumps {
  private readonly labels = new Map<string, SyntaxNode[]>();
  private readonly cases = new Map<SyntaxNode, SyntaxNode[]>();
  /** For each label and case, the innermost loop around it. */
  private readonly loops = new Map<SyntaxNode, SyntaxNode | undefined>();
  private readonly numbers = new Map<SyntaxNode, number>();

  constructor(
    private readonly code: Code,
    body: SyntaxNode,
  ) {
    this.gather(body);
  }

  get hasLabels(): boolean {
    return this.labels.size > 0;
  }

  casesOf(choice: SyntaxNode): readonly SyntaxNode[] {
    return this.cases.get(choice) ?? [];
  }

  /** Whether a jump may lead into the statement. */
  leadInto({ start, end }: SyntaxNode): boolean {
    return [...this.numbers.keys()].some((target) => target.start >= start && target.end <= end);
  }

  targetOf(jump: SyntaxNode): SyntaxNode {
    const name = field(jump, 'label').text;
    const [label, another] = this.labels.get(name) ?? refuse(jump, `there is no label '${name}'`);
    return another ? refuse(jump, `there are two labels '${name}'`) : label;
  }

  jump(from: Span, target: SyntaxNode): void {
    const loop = this.loops.get(target);
    if (target.start <= from.start) refuse(from, 'a jump backward is not supported');
    if (loop && loop.start > from.start) refuse(from, 'a jump into a loop is not supported');
    const label = memoize(this.numbers, target, () => this.code.newLabel());
    this.code.emit({ kind: 'goto', label, site: this.code.site(from) });
  }

  /** Every jump leads forward, so all those to this target have been seen. */
  arrive(target: SyntaxNode): void {
    const label = this.numbers.get(target);
    if (label !== undefined) this.code.emit({ kind: 'label', label, site: 0 });
  }

  private gather(node: SyntaxNode, loop?: SyntaxNode, choice?: SyntaxNode): void {
    if (node.kind === 'labeled_statement') memoize(this.labels, field(node, 'label').text, () => []).push(node);
    if (node.kind === 'case_statement' && choice) memoize(this.cases, choice, () => []).push(node);
    if (node.kind === 'labeled_statement' || node.kind === 'case_statement') this.loops.set(node, loop);
    for (const part of node.children) {
      if (part.kind.endsWith('_statement') || part.kind === 'else_clause')
        this.gather(part, LOOPS.has(node.kind) ? node : loop, node.kind === 'switch_statement' ? node : choice);
    }
  }
}
