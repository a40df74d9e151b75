// Finds a routine's loops from its back edges, and cuts out one iteration as a system of its own.
import { ENTRY, type Point } from './rule';
import type { Routine, Rule, System } from './system';

/** Points are in the order of the text, so the cycles through a head lie in a range of them. */
export interface LoopRange {
  readonly head: Point;
  readonly last: Point;
}

/** The routine's loops, by their heads. */
export function loopsOf({ rules, exit }: Routine): Map<Point, LoopRange> {
  const ends = new Map<Point, Point>();
  for (const rule of rules) {
    if ('to' in rule && rule.to <= rule.from && rule.from !== exit)
      ends.set(rule.to, Math.max(rule.from, ends.get(rule.to) ?? 0));
  }
  const loops = new Map<Point, LoopRange>();
  const later: LoopRange[] = [];
  for (const [head, end] of [...ends].sort(([first], [second]) => second - first)) {
    // An inner loop that comes last leads back from its own head, before its body.
    let last = end;
    for (let inner = later.at(-1); inner && inner.head <= last; inner = later.at(-1)) {
      last = Math.max(last, inner.last);
      later.pop();
    }
    later.push({ head, last });
    loops.set(head, { head, last });
  }
  return loops;
}

/** A system whose `main` goes round the loop once. A run that would leave the loop instead does not finish. */
export function oneIteration(globals: System['globals'], routine: Routine, { head, last }: LoopRange): System {
  const exit = last - head + 1;
  const rules = routine.rules.flatMap((rule): Rule[] => {
    if (rule.from < head || rule.from > last || !('to' in rule) || rule.to < head || rule.to > last) return [];
    return [{ ...rule, from: rule.from - head, to: rule.to === head ? exit : rule.to - head }];
  });
  const locals = [...new Set(routine.sections.flatMap((section) => section.locals))];
  const sections = [{ name: routine.sections[0].name, firstPoint: ENTRY, locals }];
  return systemFrom(globals, { ...routine, sections, parameters: locals, results: [], rules, exit });
}

/** `main` with all that it may call. */
export function systemFrom(globals: System['globals'], main: Routine): System {
  const routines = new Set([main]);
  for (const { rules } of routines) for (const rule of rules) if (rule.kind === 'push') routines.add(rule.callee);
  return { globals, routines: [...routines] };
}
