// An encoding lets `opaque` statements give anything, so its witness is only a candidate until the stand-in shows the leak.
import { hasOpaque } from '../../ir/opaque';
import type { State } from '../../ir/state';
import type { Poll } from '../../support/budget';
import type { Goal, Witness } from '../goal';
import type { Subject } from '../subject';
import { findByTesting } from './testing';
import { Trials } from './trial';

const MAX_STEPS = 2_000_000;
const EFFORT = 8;

/** The witness, or one that tests find from its inputs. Undefined if the stand-in shows no leak. */
export function confirmed(subject: Subject, goal: Goal, witness: Witness, poll: Poll): Witness | undefined {
  const { program } = subject;
  if (!hasOpaque(program)) return witness;
  const zeros = program.globals.flatMap(({ name, role, length = 1 }) =>
    role === 'results' ? [[name, new Array<bigint>(length).fill(0n)] as const] : [],
  );
  const [first, second] = witness.map((inputs): State => new Map([...inputs, ...zeros]));
  if (new Trials(program, MAX_STEPS, poll).exposes(goal, [first, second])) return [first, second];
  return findByTesting(subject, new Map([[goal, goal.observer.secrets]]), poll, [first, second], EFFORT).get(goal);
}
