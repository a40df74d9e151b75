// What an observer sees during a run: of an output its level, channel and value, and of a reveal its place and value.
//
// Two runs are compared up to the first event that differs. If that is one reveal with two values, they are excused.
// A `disclose` excuses them too, but a proof may use it only to take the bytes that it names for public.
import { lookup, memoize } from '../support/lookup';
import type { MemoryStatement } from './memory';
import type { EventStatement, Procedure, Program, Statement } from './program';
import { rewritten, statementsIn } from './statements';

export type AnyEvent = EventStatement | Extract<MemoryStatement, { kind: 'disclose' }>;

const inBody = new WeakMap<Procedure['body'], readonly AnyEvent[]>();
const inProgram = new WeakMap<Program['procedures'], readonly AnyEvent[]>();
const views = new WeakMap<Program, Map<string, Program>>();

export function isEvent(statement: Statement): statement is AnyEvent {
  const { kind } = statement;
  return kind === 'disclose' || ((kind === 'output' || kind === 'reveal') && !statement.isUnseen);
}

export function eventsInProcedure({ body }: Procedure): readonly AnyEvent[] {
  return memoize(inBody, body, () => statementsIn(body).filter(isEvent));
}

export function eventsIn({ procedures }: Program): readonly AnyEvent[] {
  return memoize(inProgram, procedures, () => [...procedures.values()].flatMap(eventsInProcedure));
}

export function hasEvents(program: Program): boolean {
  return eventsIn(program).length > 0;
}

export function hasReveals(program: Program): boolean {
  return eventsIn(program).some(({ kind }) => kind !== 'output');
}

export function levelOfEvent({ policy }: Program, event: AnyEvent): string {
  return (event.kind === 'disclose' ? undefined : event.level) ?? policy.lattice.levels[0];
}

export function isSeenAt({ policy }: Program, event: AnyEvent, level: string): boolean {
  return (
    event.kind === 'disclose' || event.level === undefined || lookup(policy.lattice.atOrBelow, level).has(event.level)
  );
}

/** The program with only the events that an observer at this level sees. It has the same globals. */
export function seenBy(program: Program, level: string): Program {
  const isHidden = (statement: Statement): statement is EventStatement =>
    isEvent(statement) && !isSeenAt(program, statement, level);
  if (!eventsIn(program).some(isHidden)) return program;
  return memoize(
    memoize(views, program, () => new Map<string, Program>()),
    level,
    () => {
      const procedures = [...program.procedures].map(([name, procedure]): [string, Procedure] => [
        name,
        {
          ...procedure,
          body: rewritten(procedure.body, (each) => [isHidden(each) ? { ...each, isUnseen: true } : each]),
        },
      ]);
      return { ...program, procedures: new Map(procedures) };
    },
  );
}
