import { FALSE, not, TRUE, type Bdd, type BddManager } from '../../bdd/manager';
import { inputsOf, type Observer } from '../../program/policy';
import type { Global, Program } from '../../program/program';
import type { State } from '../../program/state';
import { allOf, equal, valueOf, type Word } from '../../symbolic/word';
import type { Witness } from '../goal';
import type { StartState } from '../start-states';

/** Above this many, trying each secret as the only source would cost more than it is worth. */
const MAX_SINGLE_SOURCE_TRIALS = 64;

/** From a set of leaking pairs, the one with the fewest differing secrets and then the smallest values. */
export function chooseWitness(
  program: Program,
  observer: Observer,
  pairs: Bdd,
  starts: readonly [StartState, StartState],
): Witness {
  const { bdd } = starts[0];
  const choice = new Choice(bdd, pairs);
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
  if (wholes.length <= MAX_SINGLE_SOURCE_TRIALS) {
    wholes.some((source) =>
      choice.prefer(
        allOf(
          bdd,
          wholes.filter((same) => same !== source),
        ),
      ),
    );
  }
  for (const same of wholes.toReversed()) choice.prefer(same);
  for (const same of secrets.flat().reverse()) choice.prefer(same);
  choice.refresh();
  return [choice.smallest(program, starts[0]), choice.smallest(program, starts[1])];
}

/** From a set of initial states, the one with the smallest values. */
export function chooseInputs(program: Program, states: Bdd, start: StartState): State {
  return new Choice(start.bdd, states).smallest(program, start);
}

/** Narrows a set that is never allowed to become empty. */
class Choice {
  /** The set's variables, as functions. */
  private relevant = new Set<Bdd>();
  private readonly decided = new Map<Bdd, boolean>();

  constructor(
    private readonly bdd: BddManager,
    private set: Bdd,
  ) {
    this.refresh();
  }

  refresh(): void {
    this.relevant = new Set(this.bdd.support(this.set).map((variable) => this.bdd.variable(variable)));
  }

  involves(word: Word): boolean {
    return word.some((bit) => this.relevant.has(bit));
  }

  prefer(condition: Bdd): boolean {
    const narrowed = this.bdd.and(this.set, condition);
    if (narrowed !== FALSE) this.set = narrowed;
    return narrowed !== FALSE;
  }

  smallest(program: Program, start: StartState): State {
    return new Map(
      inputsOf(program).map((input) => [input.name, start.words(input).map((word) => this.nearestZero(word, input))]),
    );
  }

  private nearestZero(word: Word, { type }: Global): bigint {
    let preferred = false;
    for (let index = word.length - 1; index >= 0; index--) {
      const isSet = this.decide(word[index], preferred);
      if (type.signed && index === word.length - 1) preferred = isSet;
    }
    return valueOf(word, type, (bit) => this.decided.get(bit) === true);
  }

  private decide(bit: Bdd, preferred: boolean): boolean {
    let value = this.decided.get(bit);
    if (value === undefined) {
      const isFree = !this.relevant.has(bit) && bit !== FALSE && bit !== TRUE;
      value = isFree || this.prefer(preferred ? bit : not(bit)) ? preferred : !preferred;
      this.decided.set(bit, value);
    }
    return value;
  }
}
