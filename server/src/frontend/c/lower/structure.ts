// Removes the jumps that the IR cannot hold, much as Erosa and Hendren (1994) do. The code that a backward jump repeats
// becomes a loop. A jump into a loop goes to its head, with a flag that sends it on from there. Only the jumps that a
// run has taken decide a flag, so its test shows an observer of branches nothing new.
import { binary, constant, FALSE, read, TRUE } from '../../../ir/build';
import type { Expression, Site, Variable } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import { blocksOf, forEachStatement, rewritten } from '../../../ir/statements';
import { unsignedType } from '../../../ir/types';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';

type Loop = Extract<Statement, { kind: 'loop' }>;
type Jump = Extract<Statement, { kind: 'goto' | 'label' }>;

interface Supplier {
  readonly sites: readonly Span[];
  newLabel(): number;
  newLocal(variable: Omit<Variable, 'slot'>): Variable;
  site(at: Span): Site;
}

/** The statements of a block, from `first` to `last`, that backward jumps repeat. */
interface Region {
  readonly first: number;
  readonly last: number;
}

const FLAG = unsignedType(16);
/** Past so many loops inside each other, one loop takes all the labels that are left. */
const MAX_NESTED_REGIONS = 8;

/** Every loop that a jump enters has the condition `TRUE`. */
export function structured(statements: readonly Statement[], code: Supplier): Statement[] {
  const labels = labelsIn(statements);
  const whole = rewritten(statements, (each): Statement[] => {
    if (each.kind !== 'goto' || labels.has(each.label)) return [each];
    const message = 'this jump leads into code that is not supported';
    return [{ kind: 'require', condition: FALSE, reason: 'unsupported', message, site: each.site }];
  });
  const structurer = new Structurer(code);
  const body = structurer.withoutEntries(structurer.withoutBackwardJumps(whole, 0));
  return [...structurer.flags.map((flag) => assignment(flag, 0, 0)), ...body];
}

class Structurer {
  readonly flags: Variable[] = [];

  constructor(private readonly code: Supplier) {}

  withoutBackwardJumps(given: readonly Statement[], depth: number): Statement[] {
    const block = [...given];
    const jumps = backwardJumpsIn(block);
    const result: Statement[] = [];
    let next = 0;
    for (const { first, last } of merged(jumps)) {
      const own = jumps.filter(
        (each) => each.first === first || (depth >= MAX_NESTED_REGIONS && each.first > first && each.last <= last),
      );
      for (; next < first; next++) result.push(this.inside(block[next], depth));
      for (const each of this.loopOf(
        block.slice(first, last + 1),
        own.map(({ jump }) => jump),
        depth,
      ))
        result.push(each);
      next = last + 1;
    }
    for (; next < block.length; next++) result.push(this.inside(block[next], depth));
    return result;
  }

  private inside(statement: Statement, depth: number): Statement {
    return withBlocks(statement, (block) => this.withoutBackwardJumps(block, depth));
  }

  /** The jumps lead to the head of the loop, which sends them on. */
  private loopOf(region: readonly Statement[], jumps: readonly Jump[], depth: number): Statement[] {
    const { code } = this;
    const { site } = jumps[jumps.length - 1];
    const [head] = region;
    const atHead = head.kind === 'label' ? head.label : undefined;
    const targets = [...new Set(jumps.map(({ label }) => label))].filter((label) => label !== atHead);
    const entry = this.entryFor(targets, site);
    const [again, done] = [code.newLabel(), code.newLabel()];
    const taken = new Set(jumps);
    /** The `break` and `continue` of a loop around the region, which must now leave the new loop first. */
    const exits = new Map<'break' | 'continue', number>();
    let isAgainUsed = false;
    const redirect = (block: readonly Statement[], isInLoop: boolean): Statement[] =>
      block.flatMap((each): Statement[] => {
        if ((each.kind === 'break' || each.kind === 'continue') && !isInLoop)
          return [{ kind: 'goto', label: memoize(exits, each.kind, () => code.newLabel()), site: each.site }];
        if (each.kind !== 'goto' || !taken.has(each))
          return [withBlocks(each, (inner) => redirect(inner, isInLoop || each.kind === 'loop'))];
        isAgainUsed ||= isInLoop;
        return [...entry.aim(each), isInLoop ? { ...each, label: again } : { kind: 'continue', site: each.site }];
      });
    const repeated = redirect(atHead === undefined ? region : region.slice(1), false);
    const body: Statement[] = [
      ...entry.dispatch,
      ...this.withoutBackwardJumps(repeated, depth + 1),
      exits.size > 0 ? { kind: 'goto', label: done, site } : { kind: 'break', site },
      ...(isAgainUsed ? [labelAt(again)] : []),
    ];
    return [
      ...(atHead === undefined ? [] : [head]),
      { kind: 'loop', condition: TRUE, body, advance: [], site: code.site({ ...code.sites[site] }) },
      ...[...exits].flatMap(([kind, label]) => [labelAt(label), { kind, site }]),
      ...(exits.size > 0 ? [labelAt(done)] : []),
    ];
  }

  /** For a procedure whose jumps all lead forward. */
  withoutEntries(body: readonly Statement[]): Statement[] {
    /** The jumps so far whose labels are still to come, each in the list that will stand for it. */
    const pending = new Map<number, Statement[][]>();
    const standIns = new Map<Statement, Statement[]>();
    const expect = (jump: Jump, standIn: Statement[]): void =>
      void memoize(pending, jump.label, () => []).push(standIn);
    const visit = (block: readonly Statement[]): Statement[] =>
      block.flatMap((each): Statement[] => {
        if (each.kind === 'label') pending.delete(each.label);
        if (each.kind !== 'goto') return each.kind === 'loop' ? enter(each) : [withBlocks(each, visit)];
        const copy = { ...each };
        expect(
          copy,
          memoize(standIns, copy, () => [copy]),
        );
        return [copy];
      });
    const enter = (loop: Loop): Statement[] => {
      const targets = pending.size > 0 ? [...labelsIn(loop.body)].filter((label) => pending.has(label)) : [];
      if (targets.length === 0) return [withBlocks(loop, visit)];
      const [entry, head] = [this.entryFor(targets, loop.site), this.code.newLabel()];
      for (const label of targets) {
        for (const standIn of pending.get(label) ?? []) {
          const { site } = standIn[0];
          standIn.splice(0, 1, ...entry.aim({ kind: 'goto', label, site }), { kind: 'goto', label: head, site });
        }
        pending.delete(label);
      }
      return [labelAt(head), withBlocks({ ...loop, body: [...entry.dispatch, ...loop.body] }, visit)];
    };
    return rewritten(visit(body), (each) => standIns.get(each) ?? [each]);
  }

  /** `aim` sets the flag for a jump to the head of a loop, where `dispatch` clears it and goes on to the label. */
  private entryFor(labels: readonly number[], site: Site): { aim: (jump: Jump) => Statement[]; dispatch: Statement[] } {
    if (labels.length === 0) return { aim: () => [], dispatch: [] };
    const flag = this.code.newLocal({ name: `$entry${this.flags.length}`, type: FLAG, isInternal: true });
    this.flags.push(flag);
    const numbers = new Map(labels.map((label, position) => [label, position + 1]));
    const isSetTo = (number: number): Expression => binary(read(flag, site), '==', number);
    return {
      aim: (jump) => (numbers.has(jump.label) ? [assignment(flag, numbers.get(jump.label) ?? 0, jump.site)] : []),
      dispatch: [...numbers].map(([label, number]) => ({
        kind: 'if',
        condition: isSetTo(number),
        whenTrue: [assignment(flag, 0, site), { kind: 'goto', label, site }],
        whenFalse: [],
        site,
      })),
    };
  }
}

/** Those that no one of the block's inner blocks holds along with its label. */
function backwardJumpsIn(block: readonly Statement[]): (Region & { readonly jump: Jump })[] {
  const seen = new Map<number, { readonly position: number; readonly inner: readonly Statement[] }>();
  const found: (Region & { jump: Jump })[] = [];
  block.forEach((statement, position) => {
    const inners = blocksOf(statement);
    for (const inner of inners.length > 0 ? inners : [[statement]])
      forEachStatement(inner, (each) => {
        if (each.kind === 'label') seen.set(each.label, { position, inner });
        const target = each.kind === 'goto' ? seen.get(each.label) : undefined;
        if (target && each.kind === 'goto' && target.inner !== inner)
          found.push({ first: target.position, last: position, jump: each });
      });
  });
  return found;
}

/** In order, and apart. */
function merged(regions: readonly Region[]): Region[] {
  const joined: Region[] = [];
  for (const { first, last } of regions.toSorted((one, other) => one.first - other.first)) {
    const previous = joined.at(-1);
    if (previous && first <= previous.last)
      joined[joined.length - 1] = { ...previous, last: Math.max(last, previous.last) };
    else joined.push({ first, last });
  }
  return joined;
}

function withBlocks(statement: Statement, change: (block: readonly Statement[]) => Statement[]): Statement {
  if (statement.kind === 'if')
    return { ...statement, whenTrue: change(statement.whenTrue), whenFalse: change(statement.whenFalse) };
  return statement.kind === 'loop'
    ? { ...statement, body: change(statement.body), advance: change(statement.advance) }
    : statement;
}

function labelsIn(statements: readonly Statement[]): Set<number> {
  const labels = new Set<number>();
  forEachStatement(statements, (each) => each.kind === 'label' && labels.add(each.label));
  return labels;
}

function labelAt(label: number): Statement {
  return { kind: 'label', label, site: 0 };
}

function assignment(target: Variable, value: number, site: Site): Statement {
  return { kind: 'assign', target, value: constant(value, FLAG), site, targetSite: site };
}
