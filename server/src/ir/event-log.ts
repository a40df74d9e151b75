// Turns the events of an encoded program into final state, with prophecy variables (Abadi and Lamport).
//
// Each reveal has a log, a public input that foretells its values, and a run that belies one does not count. So two alike
// runs that count reveal the same. The cut, another public input, is a position among the events: the run halts there, and
// leaves that event in a global. Two sequences differ if they do at some cut, so neither needs to be stored.
import { lookup, memoize } from '../support/lookup';
import { binary, constant, convert, FALSE, read } from './build';
import { eventCounts, placeOf } from './event-count';
import { eventsIn, levelOfEvent } from './events';
import type { Expression, Site, Variable } from './expression';
import {
  MAIN,
  spanOf,
  type EventStatement,
  type Global,
  type Procedure,
  type Program,
  type Statement,
} from './program';
import { expressionsOf, rewritten } from './statements';
import { BOOL, unsignedType, type ScalarType } from './types';

export interface Capacity {
  /** The cut can be at any of so many events, or after them. */
  readonly events: number;
  /** For each reveal. One that its log has no room for excuses nothing. */
  readonly reveals: number;
}

export interface LogPlan {
  /** What is asked of the result. Only for `timing` does it still have events. */
  readonly question: 'value' | 'output' | 'termination' | 'timing';
  readonly capacity: Capacity;
  /** If set, a disclosed byte is replaced by that of the log, and need not equal it. So it tells nothing of other bytes. */
  readonly clearsOnly: boolean;
}

export interface Logged {
  readonly program: Program;
  /** The logs and the cut. */
  readonly prophecies: readonly Global[];
  /** For `output`: the kind, value and channel of the event at the cut, or zeros for the end. */
  readonly seen: Global;
  /** For `termination`, where a run that belies a log halts: whether it has not. */
  readonly counts: Global;
}

type Reveal = Extract<EventStatement, { kind: 'reveal' }>;

/** Gives the statements that take the place of an event. */
type Replace = (event: EventStatement, procedure: Procedure, newLocal: (type: ScalarType) => Variable) => Statement[];

export function withEventLog(program: Program, plan: LogPlan): Logged {
  return new EventLog(program, plan).result();
}

class EventLog {
  private readonly globals: AddedGlobals;
  private readonly seen: Global;
  private readonly counts: Global;
  private readonly tags = new Map<string, number>();

  constructor(
    private readonly program: Program,
    private readonly plan: LogPlan,
  ) {
    const events = eventsIn(program);
    const shown = events.flatMap((event) => (event.kind === 'output' ? expressionsOf(event) : []));
    const bits = shown.reduce((most, { type }) => Math.max(most, type.bits), typeFor(2 * events.length + 1).bits);
    this.globals = new AddedGlobals(program);
    this.seen = this.globals.make('seen', unsignedType(bits), 0n, 3);
    this.counts = this.globals.make('counts', BOOL, 1n);
  }

  result(): Logged {
    const { program, globals, seen, counts } = this;
    const { question } = this.plan;
    const hasCut = question === 'output' || question === 'termination';
    const unwinding = hasCut
      ? { flag: globals.add('halted', BOOL, 0n), callees: eventCounts(program).makers }
      : undefined;
    const replace: Replace = (event, procedure, newLocal) => {
      if (event.kind === 'output' && question === 'timing') return [event];
      const saves = expressionsOf(event).map((operand) => assign(newLocal(operand.type), operand, event.site));
      const operands = saves.map(({ target }) => read(target, event.site));
      return [
        ...saves,
        ...(hasCut ? [this.cutAt(event, procedure, operands)] : []),
        ...(event.kind === 'reveal' ? this.foretell(event, procedure, operands[0]) : []),
      ];
    };
    const procedures = replacing(program, replace, (each) => each, unwinding);
    const added = [...globals.added.values(), ...(hasCut ? [question === 'output' ? seen : counts] : [])];
    return {
      program: { ...program, globals: [...program.globals, ...added], procedures },
      prophecies: added.filter(({ initial }) => !initial),
      seen,
      counts,
    };
  }

  private cutAt(event: EventStatement, procedure: Procedure, operands: readonly Expression[]): Statement {
    const { globals, plan, seen } = this;
    const { site } = event;
    const type = typeFor(plan.capacity.events);
    const [cut, made] = [globals.add('cut', type, undefined), globals.add('events', type, 0n)];
    const record: Statement[] =
      plan.question === 'output'
        ? [{ kind: 'declare', target: seen, values: this.describe(event, procedure, operands), site, targetSite: site }]
        : [];
    const isAtCut = binary(read(made, site), '==', read(cut, site));
    return when(isAtCut, [...record, { kind: 'halt', site }], [increment(made, site)], site);
  }

  /** The tag's lowest bit is the sign, so that values are compared as integers. */
  private describe(event: EventStatement, procedure: Procedure, operands: readonly Expression[]): Expression[] {
    const { program, tags } = this;
    const { type } = this.seen;
    const isOutput = event.kind === 'output';
    const key = isOutput ? `${operands.length} ${levelOfEvent(program, event)}` : placeOf(procedure, event);
    const tag = constant(2 * memoize(tags, `${event.kind} ${key}`, () => tags.size + 1), type);
    const [value = FALSE, channel = FALSE] = isOutput ? operands.toReversed() : [];
    const sign = value.type.signed ? binary(value, '<', 0) : FALSE;
    return [binary(tag, '|', convert(sign, type)), convert(value, type), convert(channel, type)];
  }

  private foretell(event: Reveal, procedure: Procedure, value: Expression): Statement[] {
    const { program, globals, plan, counts } = this;
    const { site, clears } = event;
    const place = placeOf(procedure, event);
    const times = eventCounts(program).reveals.get(place) ?? 1;
    const length = Math.min(times, plan.capacity.reveals);
    const name = globals.numberOf(`${place} ${value.type.name}`);
    const log = globals.add(`log${name}`, value.type, undefined, times > 1 ? length : undefined);
    const logged = times > 1 ? globals.add(`reveals${name}`, typeFor(length), 0n) : undefined;
    const foretold = read(log, site, logged && read(logged, site));
    const agrees = binary(value, '==', foretold);
    const check: Statement =
      plan.question === 'termination'
        ? when(agrees, [], [assign(counts, FALSE, site), { kind: 'halt', site }], site)
        : { kind: 'require', condition: agrees, reason: 'bound', message: 'the log is belied', site };
    // The value is the same, but now every engine can tell that it is public.
    const copy = event.value.kind === 'read' ? [assign(event.value.variable, foretold, site)] : [];
    const matching = [...(clears && plan.clearsOnly ? [] : [check]), ...copy];
    if (!logged) return matching;
    // The lockstep product needs no log.
    const beyond = plan.question === 'timing' && !clears ? [{ ...event, value }] : [];
    return [when(binary(read(logged, site), '<', length), [...matching, increment(logged, site)], beyond, site)];
  }
}

/** A run stops at a `bound` just if it goes past the capacity, of which either part may be infinite. */
export function withEventsCounted(program: Program, capacity: Capacity): Program {
  const globals = new AddedGlobals(program);
  const { total, reveals } = eventCounts(program);
  const replace: Replace = (event, procedure) => {
    const { site } = event;
    const count = (name: string, times: number, most: number): Statement[] => {
      if (times <= most) return [];
      const counter = globals.add(name, typeFor(most), 0n);
      const condition = binary(read(counter, site), '<', most);
      return [
        { kind: 'require', condition, reason: 'bound', message: 'too many events', site },
        increment(counter, site),
      ];
    };
    const place = placeOf(procedure, event);
    return [
      { ...event, isUnseen: true },
      ...count('events', total, capacity.events),
      ...(event.kind === 'reveal'
        ? count(`reveals${globals.numberOf(place)}`, reveals.get(place) ?? 0, capacity.reveals)
        : []),
    ];
  };
  const procedures = replacing(program, replace, (each) =>
    each.kind === 'require' ? { ...each, reason: 'fault' } : each,
  );
  return { ...program, globals: [...program.globals, ...globals.added.values()], procedures };
}

class AddedGlobals {
  readonly added = new Map<string, Global>();
  private readonly numbers = new Map<string, number>();

  constructor(private readonly program: Program) {}

  /** One with no initial value is an input that every observer knows. */
  make(name: string, type: ScalarType, initial: bigint | undefined, length?: number): Global {
    const { procedures, policy } = this.program;
    const main = lookup(procedures, MAIN);
    return {
      name: `@${name}`,
      type,
      length,
      level: policy.lattice.levels[0],
      span: spanOf(main, main.site),
      isInternal: true,
      isPrechecked: length !== undefined,
      ...(initial === undefined ? { leftOpen: 'choice' } : { initial: new Array<bigint>(length ?? 1).fill(initial) }),
    };
  }

  /** The same one for the same name. */
  add(...description: Parameters<AddedGlobals['make']>): Global {
    return memoize(this.added, description[0], () => this.make(...description));
  }

  numberOf(place: string): number {
    return memoize(this.numbers, place, () => this.numbers.size + 1);
  }
}

function replacing(
  { procedures }: Program,
  replace: Replace,
  changeOthers: (statement: Statement) => Statement,
  unwinding?: Procedure['unwinding'],
): Program['procedures'] {
  return new Map(
    [...procedures].map(([name, procedure]) => {
      const locals = [...procedure.locals];
      const newLocal = (type: ScalarType): Variable =>
        locals[locals.push({ name: `$e${locals.length}`, type, slot: locals.length, isInternal: true }) - 1];
      const body = rewritten(procedure.body, (each) =>
        (each.kind === 'output' || each.kind === 'reveal') && !each.isUnseen
          ? replace(each, procedure, newLocal)
          : [changeOthers(each)],
      );
      return [name, { ...procedure, locals, body, unwinding }];
    }),
  );
}

function typeFor(most: number): ScalarType {
  return unsignedType(most.toString(2).length);
}

function assign(target: Variable, value: Expression, site: Site): Extract<Statement, { kind: 'assign' }> {
  return { kind: 'assign', target, value, site, targetSite: site };
}

function increment(counter: Variable, site: Site): Statement {
  return assign(counter, binary(read(counter, site), '+', 1), site);
}

function when(condition: Expression, whenTrue: Statement[], whenFalse: Statement[], site: Site): Statement {
  return { kind: 'if', condition, whenTrue, whenFalse, site };
}
