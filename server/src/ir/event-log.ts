// Turns the events of an encoded program into final state, with prophecy variables (Abadi and Lamport).
//
// The log is a public input that foretells the value of each reveal, and a run that belies it does not count. So two alike
// runs that count reveal the same. The cut, another public input, is a position among the events: the run halts there, and
// leaves that event in a global. Two sequences differ if they do at some cut, so neither needs to be stored.
import { lookup, memoize } from '../support/lookup';
import { keyOfSpan } from '../support/source';
import { binary, constant, convert, FALSE, read } from './build';
import { eventCounts, type EventCount } from './event-count';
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

export interface LogPlan {
  /** The observer's. */
  readonly level: string;
  /** What is asked of the result. Only for `timing` does it still have events. */
  readonly question: 'value' | 'output' | 'termination' | 'timing';
  /** The cut can be at any of so many events, or at the end. A reveal that the log has no room for excuses nothing. */
  readonly capacity: EventCount;
  /** If set, a disclosed byte is replaced by that of the log, and need not equal it. So it tells nothing of other bytes. */
  readonly clearsOnly: boolean;
}

export interface Logged {
  readonly program: Program;
  /** The log and the cut, as far as it has them. */
  readonly prophecies: readonly Global[];
  /** For `output`: what the observer sees at the cut, or zeros for the end. */
  readonly seen: Global;
  /** For `termination`, where a run that belies the log halts: whether it has not. */
  readonly counts: Global;
}

/** Adds a local, and gives the statements that take the place of an event. */
type Replace = (event: EventStatement, procedure: Procedure, newLocal: (type: ScalarType) => Variable) => Statement[];

export function withEventLog(program: Program, { level, question, capacity, clearsOnly }: LogPlan): Logged {
  const events = eventsIn(program).filter((event) => event.kind !== 'disclose');
  const widest = (expressions: readonly Expression[], least: number): ScalarType =>
    unsignedType(expressions.reduce((bits, { type }) => Math.max(bits, type.bits), least));
  const revealed = events.flatMap(({ kind, value }) => (kind === 'reveal' ? value : []));
  const shown = events.flatMap((event) => (event.kind === 'output' ? expressionsOf(event) : []));
  const add = globalMaker(program, level);
  const log = add('(log)', widest(revealed, 1), undefined, capacity.reveals);
  const logged = add('(reveals)', typeFor(capacity.reveals), 0n);
  const cut = add('(cut)', typeFor(capacity.events), undefined);
  const made = add('(events)', cut.type, 0n);
  const seen = add('(seen)', widest(shown, typeFor(2 * events.length + 1).bits), 0n, 3);
  const counts = add('(counts)', BOOL, 1n);
  const halted = add('(halted)', BOOL, 0n);
  const [hasLog, hasCut] = [capacity.reveals > 0, question === 'output' || question === 'termination'];

  const tags = new Map<string, number>();
  const describe = (event: EventStatement, procedure: Procedure, operands: readonly Expression[]): Expression[] => {
    const isOutput = event.kind === 'output';
    const key = isOutput
      ? `${operands.length} ${levelOfEvent(program, event)}`
      : keyOfSpan(spanOf(procedure, event.site));
    const tag = constant(2 * memoize(tags, `${event.kind} ${key}`, () => tags.size + 1), seen.type);
    const [value, channel] = isOutput ? operands.toReversed() : [];
    const sign = value?.type.signed ? binary(value, '<', 0) : FALSE;
    return [
      binary(tag, '|', convert(sign, seen.type)),
      convert(value ?? FALSE, seen.type),
      convert(channel ?? FALSE, seen.type),
    ];
  };
  const foretell = (event: Extract<EventStatement, { kind: 'reveal' }>, value: Expression): Statement[] => {
    const { site, clears } = event;
    const foretold = read(log, site, read(logged, site));
    const agrees = binary(convert(value, log.type), '==', foretold);
    const check: Statement =
      question === 'termination'
        ? when(agrees, [], [assign(counts, FALSE, site), { kind: 'halt', site }], site)
        : { kind: 'require', condition: agrees, reason: 'bound', message: 'the log is belied', site };
    // The same value, but now it is plain to every engine that it is public.
    const copy = event.value.kind === 'read' ? [assign(event.value.variable, convert(foretold, value.type), site)] : [];
    const body = [...(clears && clearsOnly ? [] : [check]), ...copy, increment(logged, site)];
    return [when(binary(read(logged, site), '<', capacity.reveals), body, [], site)];
  };
  const replace: Replace = (event, procedure, newLocal) => {
    const { site } = event;
    const saves = expressionsOf(event).map((operand) => assign(newLocal(operand.type), operand, site));
    const operands = saves.map(({ target }) => read(target, site));
    const record: Statement[] =
      question === 'output'
        ? [{ kind: 'declare', target: seen, values: describe(event, procedure, operands), site, targetSite: site }]
        : [];
    const atCut = binary(read(made, site), '==', read(cut, site));
    const cutting = hasCut ? [when(atCut, [...record, { kind: 'halt', site }], [increment(made, site)], site)] : [];
    if (event.kind === 'output') return question === 'timing' ? [event] : [...saves, ...cutting];
    const kept = question === 'timing' && !event.clears ? [{ ...event, value: operands[0] }] : [];
    return [...saves, ...cutting, ...(hasLog ? foretell(event, operands[0]) : []), ...kept];
  };

  const callees = new Set([...eventCounts(program)].flatMap(([name, count]) => (count.events > 0 ? name : [])));
  const added = [
    ...(hasLog ? [log, logged] : []),
    ...(hasCut ? [cut, made, halted, question === 'output' ? seen : counts] : []),
  ];
  const procedures = replacing(program, replace, (each) => [each], hasCut ? { flag: halted, callees } : undefined);
  return {
    program: { ...program, globals: [...program.globals, ...added], procedures },
    prophecies: added.filter(({ initial }) => !initial),
    seen,
    counts,
  };
}

/** A run stops at a `bound` just if it makes more events or reveals than this. */
export function withEventsCounted(program: Program, capacity: EventCount): Program {
  const add = globalMaker(program, program.policy.lattice.levels[0]);
  const counters = (['events', 'reveals'] as const)
    .filter((key) => capacity[key] < Infinity)
    .map((key) => ({ key, counter: add(`(${key})`, typeFor(capacity[key]), 0n) }));
  const replace: Replace = (event) => [
    { ...event, isUnseen: true },
    ...counters.flatMap(({ key, counter }): Statement[] => {
      const { site } = event;
      const condition = binary(read(counter, site), '<', capacity[key]);
      return key === 'reveals' && event.kind === 'output'
        ? []
        : [{ kind: 'require', condition, reason: 'bound', message: `too many ${key}`, site }, increment(counter, site)];
    }),
  ];
  const others = (each: Statement): Statement[] => [each.kind === 'require' ? { ...each, reason: 'fault' } : each];
  const globals = [...program.globals, ...counters.map(({ counter }) => counter)];
  return { ...program, globals, procedures: replacing(program, replace, others) };
}

function replacing(
  { procedures }: Program,
  replace: Replace,
  others: (statement: Statement) => Statement[],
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
          : others(each),
      );
      return [name, { ...procedure, locals, body, unwinding }];
    }),
  );
}

/** One with no initial value is an input that every observer knows. */
function globalMaker(
  { procedures }: Program,
  level: string,
): (name: string, type: ScalarType, initial: bigint | undefined, length?: number) => Global {
  const main = lookup(procedures, MAIN);
  return (name, type, initial, length) => ({
    name,
    type,
    length,
    level,
    span: spanOf(main, main.site),
    isInternal: true,
    ...(length !== undefined && { isPrechecked: true }),
    ...(initial === undefined ? { leftOpen: 'choice' } : { initial: new Array<bigint>(length ?? 1).fill(initial) }),
  });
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
