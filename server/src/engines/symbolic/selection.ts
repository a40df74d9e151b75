// Picks a small witness from a set of states, greedily: each wish narrows the set, unless it would leave it empty.
import { FALSE, not, TRUE, type Bdd, type BddManager } from '../bdd/manager';
import { inputsOf } from '../../ir/policy';
import type { Global, Program } from '../../ir/program';
import type { State } from '../../ir/state';
import { valueOf, type Word } from './word';
import type { StartState } from './start-states';

/** With more secrets than this, trying each as the only source would cost more than it is worth. */
const MAX_SINGLE_SOURCE_TRIALS = 64;

/** One of the secrets that suffices for a leak, or else a set of them with none to spare. */
export function fewest<Secret>(
  secrets: readonly Secret[],
  suffice: (secrets: readonly Secret[]) => boolean,
): readonly Secret[] {
  if (secrets.length === 1) return secrets;
  const single = secrets.slice(0, MAX_SINGLE_SOURCE_TRIALS).find((secret) => suffice([secret]));
  if (single !== undefined) return [single];
  return secrets.reduceRight((kept, secret) => {
    const rest = kept.filter((other) => other !== secret);
    return suffice(rest) ? rest : kept;
  }, secrets);
}

/** From a set of initial states, the one with the smallest values. */
export function chooseInputs(program: Program, states: Bdd, start: StartState): State {
  return new Selection(start.bdd, states).smallest(program, start);
}

/** Narrows a set that is never allowed to become empty. */
export class Selection {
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
