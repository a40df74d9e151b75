import { FALSE } from '../../../ir/build';
import type { Variable } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import type { CObject } from '../objects/object';
import { field } from '../parse/nodes';
import { refuse } from '../refusal';
import type { Cleanups, FunctionBuilder } from './builder';
import type { Context } from './context';

const LOOPS = new Set(['while_statement', 'do_statement', 'for_statement']);

/** What holds where a jump starts. */
interface Departure {
  readonly at: Span;
  readonly alive: readonly CObject[];
  readonly cleanups: Cleanups;
  readonly gap: Statement[];
}

/** A place that any number of jumps lead to. Each ends the objects that it leaves, and starts those that it skips. */
export class Label {
  private number?: number;
  private readonly departures: Departure[] = [];
  private arrival?: { readonly alive: ReadonlySet<CObject>; readonly variables: readonly Variable[] };

  constructor(private readonly isReturnedTo = false) {}

  jump({ code, scope, owner }: Context, at: Span): void {
    const departure = { at, alive: scope.objectsInside(), cleanups: new Map(code.cleanups), gap: code.gap() };
    code.emit({ kind: 'goto', label: (this.number ??= code.newLabel()), site: code.site(at) });
    if (!this.arrival) return void this.departures.push(departure);
    bridge(code, departure, this.arrival.alive);
    const kept = new Set(scope.variablesInside());
    for (const variable of this.arrival.variables) if (!kept.has(variable)) owner?.noteUnset(variable);
  }

  arrive({ code, scope }: Context): void {
    if (this.isReturnedTo) this.number ??= code.newLabel();
    if (this.number === undefined) return;
    const alive = new Set(scope.objectsInside());
    if (this.isReturnedTo) this.arrival = { alive, variables: scope.variablesInside() };
    for (const departure of this.departures) bridge(code, departure, alive);
    code.emit({ kind: 'label', label: this.number, site: 0 });
  }
}

function bridge(code: FunctionBuilder, { at, alive, cleanups, gap }: Departure, here: ReadonlySet<CObject>): void {
  const before = new Set(alive);
  const [left, skipped] = [
    alive.filter((object) => !here.has(object)),
    [...here].filter((object) => !before.has(object)),
  ];
  const guarded = skipped.find((object) => object.isDynamic || code.cleanups.has(object));
  const statements = code.capture(() => {
    if (guarded)
      return code.requireSupport(
        FALSE,
        `this jump passes the declaration of '${guarded.shortName}', which has to run`,
        at,
      );
    code.end(left, cleanups);
    code.start(skipped);
  });
  for (const each of statements) gap.push(each);
}

/** The labels and cases of one function. */
export class Jumps {
  private readonly named = new Map<string, SyntaxNode[]>();
  private readonly cases = new Map<SyntaxNode, SyntaxNode[]>();
  /** For each label and case, the innermost loop and the innermost `({ … })` around it. */
  private readonly homes = new Map<SyntaxNode, { readonly loop?: SyntaxNode; readonly expression?: SyntaxNode }>();
  /** The labels that a later `goto` leads to. */
  private readonly returnedTo = new Set<SyntaxNode>();
  private readonly labels = new Map<SyntaxNode, Label>();

  constructor(body: SyntaxNode) {
    const pending: ({ node: SyntaxNode } & Partial<Record<'loop' | 'choice' | 'expression', SyntaxNode>>)[] = [
      { node: body },
    ];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { node, loop, choice, expression } = next;
      const { kind, children } = node;
      if (kind === 'labeled_statement') memoize(this.named, field(node, 'label').text, () => []).push(node);
      if (kind === 'case_statement' && choice) memoize(this.cases, choice, () => []).push(node);
      if (kind === 'labeled_statement' || kind === 'case_statement') this.homes.set(node, { loop, expression });
      if (kind === 'goto_statement')
        for (const label of this.named.get(field(node, 'label').text) ?? []) this.returnedTo.add(label);
      for (let position = kind === 'function_definition' ? -1 : children.length - 1; position >= 0; position--) {
        const part = children[position];
        if (part.children.length === 0 && part.kind !== 'case_statement') continue;
        pending.push({
          node: part,
          loop: LOOPS.has(kind) ? node : loop,
          choice: kind === 'switch_statement' && part.field === 'body' ? node : choice,
          expression: kind === 'parenthesized_expression' ? node : expression,
        });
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
  leadInto(statement: SyntaxNode): boolean {
    return this.leadBackInto(statement) || [...this.labels.keys()].some((target) => holds(statement, target));
  }

  leadBackInto(statement: SyntaxNode): boolean {
    return this.returnedTo.size > 0 && [...this.returnedTo].some((target) => holds(statement, target));
  }

  targetOf(jump: SyntaxNode): SyntaxNode {
    const name = field(jump, 'label').text;
    const [label, another] = this.named.get(name) ?? refuse(jump, `there is no label '${name}'`);
    return another ? refuse(jump, `there are two labels '${name}'`) : label;
  }

  jump(context: Context, from: Span, target: SyntaxNode): void {
    const { loop, expression } = this.homes.get(target) ?? {};
    if (expression && !holds(expression, from))
      refuse(from, { message: "no jump may lead into '({ … })'", isMistake: true });
    if (expression || this.returnedTo.has(target) || (loop && !holds(loop, from))) context.code.hasWildJumps = true;
    this.labelOf(target).jump(context, from);
  }

  arrive(context: Context, target: SyntaxNode): void {
    (this.returnedTo.has(target) ? this.labelOf(target) : this.labels.get(target))?.arrive(context);
  }

  private labelOf(target: SyntaxNode): Label {
    return memoize(this.labels, target, () => new Label(this.returnedTo.has(target)));
  }
}

function holds(outer: Span, inner: Span): boolean {
  return inner.start >= outer.start && inner.end <= outer.end;
}
