import { LongLoops } from '../../program/interpreter/long-loops';
import { run } from '../../program/run';
import type { Witness } from '../goal';
import type { Resources } from '../resources';
import type { Leak } from '../result';
import type { Subject } from '../subject';
import { loopSkipperFor } from './loop-skipper';
import { TwinRun } from './twin-run';

/** Takes both runs to their ends: step by step if the interpreter's limit allows, else skipping their long loops. */
export function replay(subject: Subject, kind: Leak['kind'], witness: Witness, resources: Resources): TwinRun {
  const { program } = subject;
  const { poll } = resources;
  const replayOnce = (maySkip: boolean): TwinRun => {
    const twins = new TwinRun(program, witness, kind, poll);
    const allowSkipping = (): void => {
      for (const machine of maySkip ? twins.machines : [])
        machine.longLoops ??= new LongLoops(loopSkipperFor(subject, resources));
    };
    // A skipped loop could hide the first difference in timing.
    if (kind !== 'timing') allowSkipping();
    twins.replay();
    allowSkipping();
    twins.finish(0);
    twins.finish(1);
    return twins;
  };
  const twins = replayOnce(true);
  const skips = twins.machines.flatMap(({ longLoops }) => longLoops?.skips ?? []);
  if (kind === 'timing' || skips.length === 0 || skips.some(({ isEndless }) => isEndless)) return twins;
  return witness.every((inputs) => run(program, inputs, { poll }).kind !== 'step-limit') ? replayOnce(false) : twins;
}
