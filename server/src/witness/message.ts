import type { Goal } from '../engines/goal';
import type { Difference } from '../interpreter/observations';
import { residencesIn } from '../ir/fields';
import type { Global, Program } from '../ir/program';
import { DECIDED } from './differences';

/** `written` is the first observed global that the secret gets into. */
export function leakMessage(
  program: Program,
  goal: Goal,
  sources: readonly Global[],
  difference?: Difference,
  written?: Global,
): string {
  const named = [...new Set(sources.map(({ level, name, words }) => words?.subject ?? `${level} '${name}'`))];
  const subject = named.length > 1 ? `${named.slice(0, -1).join(', ')} and ${named.at(-1)}` : named[0];
  const verb = (stem: string): string => (named.length > 1 ? stem : `${stem}s`);
  const advice = new Set(sources.flatMap(({ words }) => words?.advice ?? []));
  if (difference?.kind === 'output' || goal.kind === 'output') {
    const flows = difference?.kind === 'output' && difference.depth === 0;
    const what = flows
      ? `${verb('flow')} to an output`
      : `${verb('decide')} ${difference ? 'where an output goes' : 'which events happen'}`;
    return [`${subject} ${what}, which ${goal.observer.level} can observe`, ...advice].join('; ');
  }
  if (goal.kind !== 'value') {
    const decided =
      goal.kind === 'termination'
        ? 'whether the run finishes'
        : difference
          ? (difference.builtIn ?? DECIDED[difference.kind])
          : 'the timing';
    return [`${subject} ${verb('decide')} ${decided}, which ${goal.observer.level} can observe`, ...advice].join('; ');
  }
  const { sink } = goal;
  const [field, through] = [sink, written].map(
    (global) => global && (residencesIn(program).get(global.name)?.field ?? global),
  );
  if (advice.size === 0 && field && 'isPadding' in field)
    advice.add('an assignment need not overwrite padding, but memset does');
  const route = written && through !== field ? ` through '${written.name}'` : '';
  return [`${subject} ${verb('flow')} to ${sink.level} '${sink.name}'${route}`, ...advice].join('; ');
}
