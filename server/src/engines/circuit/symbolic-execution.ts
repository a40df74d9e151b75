// Symbolic execution with state merging, as in bounded model checking. Points are visited in weak topological order,
// calls are inlined, and a loop or a recursion that constants do not bound is left as a region for later.
import type { StopPlace } from '../symbolic/stops';
import { LimitError, type Poll } from '../../support/budget';
import { lookup, memoize } from '../../support/lookup';
import { Worklist } from '../../support/worklist';
import { oneIteration, systemFrom, type LoopRange } from '../../pushdown/loops';
import { ENTRY, type Point, type StepRule } from '../../pushdown/rule';
import { WeakTopologicalOrder, type Turn } from '../../pushdown/weak-topological-order';
import type { Cell, PushRule, Routine, Rule } from '../../pushdown/system';
import type { CircuitBuilder } from './builder';
import { constantOf, type Gate } from './gate';
import type { Origin } from '../../pushdown/system';
import { LoopVisit } from './loop-visit';
import { Path } from './path';
import { Region, RegionCode } from './region';
import type { StoreLayout, Store } from './store';

/** What runs meet on their way. A list of events is in the order in which any one run meets them. */
export type Event =
  /** A run goes on only if this holds. With no `stop`, it is the end of a region. */
  | { readonly kind: 'require'; readonly holds: Gate; readonly stop?: StopPlace }
  | { readonly kind: 'observe'; readonly reached: Gate; readonly value: Gate; readonly place: Origin }
  | { readonly kind: 'region'; readonly region: Region };

export interface Execution {
  readonly events: readonly Event[];
  /** The runs that reach the exit, given that they meet every requirement, and their variables there. */
  readonly end?: Flow;
}

export interface ExecutionOptions {
  readonly layout: StoreLayout;
  readonly poll: Poll;
  /** For what regions work out later, when the query that `poll` belongs to may be over. */
  readonly lastingPoll?: Poll;
  readonly recordsObservations: boolean;
  /** Loops that constants bound are unrolled up to this many iterations, and recursion to this depth. */
  readonly maxUnrolling: number;
  /** If given, recursive calls are inlined for as long as this says that some run makes them. */
  readonly isPossible?: (condition: Gate) => boolean;
  /** How many recursive calls may be inlined before execution gives up. */
  readonly maxRecursiveCalls?: number;
}

interface Flow {
  path: Path;
  readonly store: Store;
}

interface Activation {
  readonly routine: Routine;
  readonly order: WeakTopologicalOrder;
  readonly context: Gate;
  readonly worklist: Worklist;
  readonly pending: Map<Turn, Flow>;
  /** The loops that it is in, the innermost last. */
  readonly loops: LoopVisit[];
  readonly caller?: { readonly activation: Activation; readonly rule: PushRule; readonly flow: Flow };
  end?: Flow;
}

/** After this many steps of execution, loops are no longer unrolled, and become regions. */
const UNROLLING_STEPS = 400_000;
/** After this many steps, execution gives up, and leaves the goals to an engine that needs no circuit. */
const MAX_STEPS = 1_500_000;

const codes = new WeakMap<LoopRange | Routine, RegionCode>();

/** Executes a routine on all inputs at once, merging paths where they meet, into a circuit with no loops or calls. */
export function executeSymbolically(
  routine: Routine,
  store: Store,
  context: Gate,
  options: ExecutionOptions,
): Execution {
  return new SymbolicExecution(options).run(routine, store, context);
}

class SymbolicExecution {
  private readonly builder: CircuitBuilder;
  private readonly events: Event[] = [];
  /** For each routine, its calls that are still open, with the constants among their arguments. */
  private readonly open = new Map<Routine, { readonly context: Gate; readonly constants: string }[]>();
  /** Routines whose recursion constants turned out not to bound. */
  private readonly unbounded = new Set<Routine>();
  private recursiveCalls = 0;
  private steps = 0;

  constructor(private readonly options: ExecutionOptions) {
    this.builder = options.layout.builder;
  }

  run(routine: Routine, store: Store, context: Gate): Execution {
    let activation = this.activate(routine, store, context);
    for (;;) {
      this.options.poll();
      if (++this.steps > MAX_STEPS) throw new LimitError('effort');
      const turn = activation.worklist.take();
      if (turn !== undefined) {
        activation = this.visit(activation, turn) ?? activation;
        continue;
      }
      const { caller, end } = activation;
      if (!caller) return { events: this.events, end };
      this.open.get(activation.routine)?.pop();
      activation = caller.activation;
      if (!end) continue;
      caller.flow.store.resume(end.store);
      this.follow(activation, caller.rule, caller.flow);
    }
  }

  private activate(routine: Routine, store: Store, context: Gate, caller?: Activation['caller']): Activation {
    const order = WeakTopologicalOrder.of(routine);
    const pending = new Map([[order.turnOf(ENTRY), { path: new Path(this.builder), store }]]);
    const worklist = new Worklist();
    worklist.add(order.turnOf(ENTRY));
    memoize(this.open, routine, () => []).push({ context, constants: constantArguments(routine, store) });
    return { routine, order, context, worklist, pending, loops: [], caller };
  }

  /** Returns the callee's activation, if it makes a call. */
  private visit(activation: Activation, turn: Turn): Activation | undefined {
    const { order, pending, routine, loops } = activation;
    const flow = pending.get(turn) as Flow;
    pending.delete(turn);
    const point = order.points[turn];
    while (loops.length > 0 && !loops[loops.length - 1].contains(point)) loops.pop();
    if (point === routine.exit) return void (activation.end = flow);
    const loop = order.loops.get(point);
    if (loop && !this.passHead(activation, loop, flow, turn !== order.turnOf(point))) return undefined;

    const [rule, alternative]: readonly (Rule | undefined)[] = order.rules[point];
    const isReveal = rule?.kind === 'step' && rule.event === 'reveal';
    (this.options.recordsObservations && !isReveal ? rule?.observes : undefined)?.forEach((term, position) => {
      const value = flow.store.evaluate(term);
      if (constantOf(value) !== undefined) return;
      const place = { routine, site: rule?.observedAt?.[position] ?? term.site };
      this.events.push({ kind: 'observe', reached: this.reached(activation, flow), value, place });
    });
    if (rule?.kind === 'push') return this.call(activation, rule, flow);
    if (rule?.kind === 'step') this.step(activation, rule, alternative, flow);
    return undefined;
  }

  private step(activation: Activation, rule: StepRule<Cell>, alternative: Rule | undefined, flow: Flow): void {
    const { builder } = this;
    const guard = rule.guard ? flow.store.evaluate(rule.guard) : builder.true;
    if (alternative && constantOf(guard) !== undefined)
      activation.loops.at(-1)?.noteConstantBranch([rule, alternative]);
    if (guard !== builder.true && alternative?.kind === 'stop') {
      this.require(this.reached(activation, flow), guard, {
        site: rule.site,
        routine: activation.routine,
        reason: alternative.reason,
      });
    } else if (guard !== builder.true) {
      const [whenTrue, whenFalse] = guard === builder.false ? [flow.path, flow.path] : flow.path.fork(guard);
      if (alternative?.kind === 'step') {
        this.follow(activation, alternative, {
          path: whenFalse,
          store: guard === builder.false ? flow.store : flow.store.copy(),
        });
      }
      flow.path = whenTrue;
    }
    if (guard === builder.false) return;
    flow.store.apply(rule.updates);
    this.follow(activation, rule, flow);
  }

  private call(activation: Activation, rule: PushRule, flow: Flow): Activation | undefined {
    const { isPossible, maxRecursiveCalls = 0, layout } = this.options;
    const reached = this.reached(activation, flow);
    const open = this.open.get(rule.callee) ?? [];
    if (open.length > 0 && isPossible) {
      if (!isPossible(reached)) return undefined;
      if (++this.recursiveCalls > maxRecursiveCalls) throw new LimitError('effort');
    }
    const store = flow.store.enter(rule.callee, rule.updates);
    if (open.length === 0 || isPossible || this.isBoundedCall(rule.callee, store, reached)) {
      return this.activate(rule.callee, store, reached, { activation, rule, flow });
    }
    const code = memoize(
      codes,
      rule.callee,
      () => new RegionCode('recursion', systemFrom(layout.globals, rule.callee), 'call'),
    );
    this.skip(code, store, reached, { site: rule.site, routine: activation.routine });
    flow.store.resume(store);
    this.follow(activation, rule, flow);
    return undefined;
  }

  /** A recursive call is unrolled like a loop while no input decides it, and its constant arguments keep changing. */
  private isBoundedCall(callee: Routine, store: Store, reached: Gate): boolean {
    const open = lookup(this.open, callee);
    if (open.at(-1)?.context !== reached || this.unbounded.has(callee)) return false;
    const constants = constantArguments(callee, store);
    if (!this.mayUnroll(open.length) || open.some((call) => call.constants === constants)) this.unbounded.add(callee);
    return !this.unbounded.has(callee);
  }

  /** Returns whether the flow goes on. */
  private passHead(activation: Activation, loop: LoopRange, flow: Flow, isReturn: boolean): boolean {
    const { routine, order, loops, pending } = activation;
    if (!isReturn) loops.push(new LoopVisit(loop));
    const visit = loops[loops.length - 1];
    if (visit.isLast) {
      // No run comes back after the last visit, so the runs that are here may as well be said to leave the loop.
      const leaving = visit.wayOut === undefined ? undefined : pending.get(visit.wayOut);
      if (leaving) leaving.path = leaving.path.union(flow.path);
      return false;
    }
    const rules = order.rules[loop.head];
    if (visit.looksBounded(rules, flow.store) && this.mayUnroll(visit.iterations++)) return true;
    const { globals } = this.options.layout;
    const code = memoize(
      codes,
      loop,
      () => new RegionCode('loop', oneIteration(globals, routine, loop), `loop ${loop.head}`),
    );
    this.skip(code, flow.store, this.reached(activation, flow), {
      site: rules.at(0)?.site ?? routine.procedure.site,
      routine,
    });
    visit.isLast = true;
    return true;
  }

  private skip(code: RegionCode, store: Store, reached: Gate, origin: Origin): void {
    this.builder.origin = origin;
    const region = new Region(this.builder, code, store.copy(), reached, this.options.lastingPoll);
    for (const cell of code.outputs) store.set(cell, region.after(cell));
    this.events.push({ kind: 'region', region });
    this.require(reached, region.ends);
  }

  private follow({ order, pending, worklist, loops }: Activation, edge: { from: Point; to: Point }, flow: Flow): void {
    const turn = order.turnAfter(edge);
    for (let depth = loops.length - 1; depth >= 0 && !loops[depth].contains(edge.to); depth--) {
      if (loops[depth].isLast) loops[depth].wayOut ??= turn;
    }
    const waiting = pending.get(turn);
    if (!waiting) {
      pending.set(turn, flow);
      return worklist.add(turn);
    }
    waiting.store.merge(flow.store, () => flow.path.apartFrom(waiting.path));
    waiting.path = waiting.path.union(flow.path);
  }

  private require(reached: Gate, condition: Gate, stop?: StopPlace): void {
    this.events.push({ kind: 'require', holds: this.builder.or(this.builder.not(reached), condition), stop });
  }

  private reached({ context }: Activation, { path }: Flow): Gate {
    return this.builder.and(context, path.condition);
  }

  private mayUnroll(count: number): boolean {
    return count < this.options.maxUnrolling && this.steps < UNROLLING_STEPS;
  }
}

function constantArguments({ parameters }: Routine, store: Store): string {
  return parameters.map((cell) => (cell.length === undefined ? constantOf(store.get(cell)[0]) : undefined)).join();
}
