import { TRUE, type Bdd } from '../bdd/manager';
import type { Observer } from '../../ir/policy';
import type { Global, Program } from '../../ir/program';
import { allOf, equal } from './word';
import type { Witness } from '../goal';
import type { StartState } from './start-states';
import { Selection, fewest } from './selection';

/** From a set of leaking pairs, the one with the fewest differing secrets and then the smallest values. */
export function choosePair(
  program: Program,
  observer: Observer,
  pairs: Bdd,
  starts: readonly [StartState, StartState],
): Witness {
  const { bdd } = starts[0];
  const choice = new Selection(bdd, pairs);
  const sameness = (secret: Global): Bdd[] => {
    const others = starts[1].words(secret);
    return starts[0]
      .words(secret)
      .map((word, element) =>
        choice.involves(word) || choice.involves(others[element]) ? equal(bdd, word, others[element]) : TRUE,
      );
  };
  const secrets = observer.secrets.map((secret) => sameness(secret));
  const wholes = secrets.map((elements) => allOf(bdd, elements)).filter((same) => same !== TRUE);
  const sameBut = (sources: readonly Bdd[]): Bdd =>
    allOf(
      bdd,
      wholes.filter((same) => !sources.includes(same)),
    );
  choice.prefer(sameBut(fewest(wholes, (sources) => bdd.intersects(pairs, sameBut(sources)))));
  for (const same of secrets.flat().reverse()) choice.prefer(same);
  choice.refresh();
  return [choice.smallest(program, starts[0]), choice.smallest(program, starts[1])];
}
