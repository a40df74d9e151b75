// An upper bound on the events that code makes, from its text alone.
import { components, isCyclic } from '../support/graph';
import { lookup, memoize } from '../support/lookup';
import { isEvent } from './events';
import { operandsOf } from './expression';
import type { Program, Statement } from './program';
import { blocksOf, expressionsOf, statementsIn } from './statements';

/** Either may be infinite. */
export interface EventCount {
  /** Outputs and reveals together. */
  readonly events: number;
  readonly reveals: number;
}

const NONE: EventCount = { events: 0, reveals: 0 };

const counts = new WeakMap<Program['procedures'], ReadonlyMap<string, EventCount>>();

/** For one call of each procedure, by name. */
export function eventCounts({ procedures }: Program): ReadonlyMap<string, EventCount> {
  return memoize(counts, procedures, () => {
    const all = [...procedures.values()];
    const indices = new Map(all.map(({ name }, index) => [name, index]));
    const calls = all.map(({ body }) =>
      statementsIn(body)
        .flatMap(calledBy)
        .map((callee) => lookup(indices, callee)),
    );
    const found = new Map<string, EventCount>();
    for (const component of components(calls)) {
      const total = countIn(
        component.flatMap((index) => all[index].body),
        found,
      );
      for (const index of component) found.set(all[index].name, isCyclic(calls, component) ? repeated(total) : total);
    }
    return found;
  });
}

export function mayMakeEvents(program: Program, statement: Statement): boolean {
  return countIn([statement], eventCounts(program)).events > 0;
}

function countIn(statements: readonly Statement[], callees: ReadonlyMap<string, EventCount>): EventCount {
  return sum(
    statements.map((statement) => {
      const own = calledBy(statement).map((callee) => callees.get(callee) ?? NONE);
      if (isEvent(statement)) own.push({ events: 1, reveals: statement.kind === 'output' ? 0 : 1 });
      const blocks = blocksOf(statement).map((block) => countIn(block, callees));
      if (statement.kind !== 'if') {
        const once = sum([...own, ...blocks]);
        return statement.kind === 'loop' || statement.kind === 'disclose' ? repeated(once) : once;
      }
      const most = (key: keyof EventCount): number => Math.max(blocks[0][key], blocks[1][key]);
      return sum([...own, { events: most('events'), reveals: most('reveals') }]);
    }),
  );
}

function calledBy(statement: Statement): string[] {
  const callees = statement.kind === 'call' ? [statement.call.callee] : [];
  const pending = expressionsOf(statement);
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind === 'call') callees.push(next.callee);
    for (const operand of operandsOf(next)) pending.push(operand);
  }
  return callees;
}

function sum(parts: readonly EventCount[]): EventCount {
  return parts.reduce((all, part) => ({ events: all.events + part.events, reveals: all.reveals + part.reveals }), NONE);
}

function repeated({ events, reveals }: EventCount): EventCount {
  return { events: events && Infinity, reveals: reveals && Infinity };
}
