import { asReplayed } from '../../witness/erasure';
import { programOfLeak } from '../../witness/shown-state';
import type { Poll } from '../../support/budget';
import type { Program } from '../../ir/program';
import type { Leak, PathStep } from '../../witness/leak';
import { remarksOn } from '../../witness/remarks';
import { padded, printable, widthOf } from '../../support/text';
import { effectsAtLeak, fateOf } from '../../witness/channel';
import { renderDiagnostic, renderPlace, type View } from './diagnostic';
import { renderRuns } from './runs';

const STEPS_AT_EACH_END = 10;

export function renderLeak(view: View, program: Program, leak: Leak, replay: readonly string[], poll: Poll): string[] {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length === 0 ? [] : [`  ${view.style.frame(title)}`, ...lines.map((line) => `    ${line}`)];
  const fate = fateOf(program, leak, poll);
  const parting = leak.kind === 'timing' ? effectsAtLeak(program, leak, poll) : undefined;
  const { repeats } = fate;
  const replayed = programOfLeak(program, leak);
  return [
    ...renderDiagnostic(view, { severity: 'error', code: 'leak', message: leak.message, location: leak.location }),
    ...section('path:', renderPath(view, leak.path)),
    ...section('two runs that show it:', renderRuns(replayed, asReplayed(replayed, leak), view.style, fate, parting)),
    ...(repeats ? section(`the state that repeats at line ${repeats.line}:`, repeats.state) : []),
    ...remarksOn(leak).map((remark) => `  ${view.style.strong(remark)}`),
    ...section('replay them:', replay),
    '',
  ];
}

function renderPath({ file, style }: View, path: readonly PathStep[]): string[] {
  const hidden = path.length - 2 * STEPS_AT_EACH_END;
  const steps = hidden > 1 ? path.toSpliced(STEPS_AT_EACH_END, hidden) : path;
  const places = steps.map((step) => `${renderPlace(file, step.location)}:`);
  const width = Math.max(0, ...places.map(widthOf));
  const lines = steps.map((step, index) => `${padded(places[index], width)} ${printable(step.message)}`);
  const fold = style.faint(`(${hidden} more steps; --format json lists them all)`);
  return hidden > 1 ? lines.toSpliced(STEPS_AT_EACH_END, 0, fold) : lines;
}
