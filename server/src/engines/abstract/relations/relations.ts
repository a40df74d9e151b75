// The relational part of the abstract state: values have linear forms over unknowns, and a path has facts about those.
// A form holds over the integers, so an operation that may wrap subtracts a multiple of a quotient.
import { isComparison, Op } from '../code/instruction';
import { exactly, isKnown, meet, between, wrapTo, type Integer } from '../domain/integer';
import { isComplement, transfer } from '../domain/transfer';
import type { Handle, Value, Values } from '../domain/values';
import type { WordType } from '../domain/word-type';
import { commonAncestor } from '../memory/store';
import type { Meter } from '../meter';
import { either, extend, factsSince, negation, NO_FACTS, nonNegative, zero, type Atom, type Facts } from './facts';
import { Linear, ZERO } from './linear';
import { Prover } from './prover';
import { depthOf, Unknowns } from './unknowns';

/** A value that would need more is data, and is not worth a form. */
const MAX_TERMS = 16;
const MAX_DEPTH = 24;
const MAX_CHOICES_PER_JOIN = 24;

export interface Related {
  readonly value: Integer;
  readonly form: Linear;
}

/** Joins the current path's facts with another's. */
export interface Merger {
  /** Gives `joined` a form that is that of `ours` on the current path, and that of `theirs` on the other. */
  relate(type: WordType, joined: Handle, ours: Handle, theirs: Handle): Handle;
  finish(): void;
}

/** A value that differs between two paths by `gap`. Its `share` is 0 on the first path, and `gap` on the second. */
interface Choice {
  readonly gap: Linear;
  readonly share: Linear;
}

export class Relations {
  facts = NO_FACTS;
  /** Goes up whenever a result depends on the path, or has a new unknown in it. */
  uses = 0;
  /** Set during a call that is not worth new unknowns. The forms that values have already still hold. */
  isIdle = false;
  readonly unknowns = new Unknowns();
  private readonly prover: Prover;

  constructor(
    private readonly values: Values,
    meter: Meter,
  ) {
    this.prover = new Prover(meter);
  }

  /** Gives a value that has no form a new unknown for one. */
  named(handle: Handle, type: WordType): Handle {
    if (handle >= 0 || this.isIdle) return handle;
    const value = this.values.at(handle, type);
    if (formOf(value)) return handle;
    this.uses++;
    return this.values.like(value, value, Linear.of(this.unknowns.fresh(value.min, value.max)));
  }

  assume(atom: Atom): void {
    const fact = this.unknowns.simplified(atom);
    const last = this.facts.fact;
    this.uses++;
    if (last?.kind !== fact.kind || last.form.key !== fact.form.key) this.facts = extend(this.facts, fact);
  }

  /** False only if the latest facts surely contradict the others. */
  isFeasible(): boolean {
    const { fact, parent } = this.facts;
    return !fact || fact.kind === 'either' || !parent || !this.proves(negation(fact), parent);
  }

  proves(atom: Atom, facts = this.facts): boolean {
    this.uses++;
    return this.prover.proves(facts, atom);
  }

  /** Whether the sum of the parts is surely at most the limit. */
  provesAtMost(parts: readonly Value[], limit: Value): boolean {
    if (!limit.form && !parts.some(({ form }) => form)) return false;
    const room = parts.reduce(
      (rest, { form, max }) => rest.minus(form ?? new Linear(max)),
      limit.form ?? new Linear(limit.min),
    );
    return this.proves(nonNegative(room));
  }

  provesNonZero({ form }: Value): boolean {
    return form !== undefined && this.proves({ kind: 'nonZero', form });
  }

  /** In `while (n--)`, it is only after the subtraction that the path shows it not to have wrapped. */
  withoutWraps(form: Linear): Linear {
    return form.terms.reduce((rest, { unknown, coefficient }) => {
      const isWrap = unknown.depth > 0 && coefficient % 256n === 0n;
      const value = Linear.of(unknown);
      const fixed = isWrap ? [1n, 0n, -1n].find((guess) => this.proves(zero(value.shifted(-guess)))) : undefined;
      return fixed === undefined ? rest : rest.plus(value.shifted(-fixed), -coefficient);
    }, form);
  }

  /** For a value that has been narrowed. */
  assumeWithin(old: Value, { min, max }: Integer): void {
    const { form } = old;
    if (form && min === max) this.assume(zero(form.shifted(-min)));
    if (!form || min === max) return;
    if (min > old.min) this.assume(nonNegative(form.shifted(-min)));
    if (max < old.max) this.assume(nonNegative(form.times(-1n).shifted(max)));
  }

  /** Undefined if the result has no form. */
  apply(op: Op, type: WordType, left: Value, right: Value): Related | undefined {
    const [first, second] = [formOf(left), formOf(right)];
    if (!first || !second || (!left.form && !right.form)) return undefined;
    if (first.terms.length + second.terms.length > 2 * MAX_TERMS) return undefined;
    if (Math.max(depthOf(first), depthOf(second)) >= MAX_DEPTH) return undefined;
    const value = transfer(op, left, right, type);
    const form = isKnown(value) ? undefined : this.formFor(op, type, left, right, first, second);
    if (!form || form.terms.length > MAX_TERMS) return undefined;
    this.uses++;
    const unwrapped = bounded(value, ...form.range());
    const isInRange =
      (unwrapped.min >= type.min || this.proves(nonNegative(form.shifted(-type.min)))) &&
      (unwrapped.max <= type.max || this.proves(nonNegative(form.times(-1n).shifted(type.max))));
    if (isInRange) return { value: bounded(unwrapped, type.min, type.max), form };
    const wrapped = this.unknowns.residue(form.shifted(-type.min), type.max - type.min + 1n).shifted(type.min);
    return { value: bounded(wrapTo(unwrapped, type), ...wrapped.range()), form: wrapped };
  }

  merger(other: Facts): Merger {
    const { values, unknowns } = this;
    const origin = commonAncestor(this.facts, other);
    const sides = [this.facts, other].map((facts) => factsSince(facts, origin));
    const selector = Linear.of(unknowns.fresh(0n, 1n));
    // Paths that have learnt nothing apart give no way to tell which value was chosen.
    const areAlike = sides.every((side) => side.length === 0);
    const chosen: Choice[] = [];
    return {
      relate: (type, joined, ours, theirs) => {
        const [first, second] = [formOf(values.at(ours, type)), formOf(values.at(theirs, type))];
        if (!first || !second || first.key === second.key || chosen.length === MAX_CHOICES_PER_JOIN) return joined;
        if (areAlike || Math.max(depthOf(first), depthOf(second)) >= MAX_DEPTH) return this.named(joined, type);
        const value = values.at(joined, type);
        const gap = second.minus(first);
        const derived = inProportion(first, gap, chosen);
        if (derived) return values.like(value, value, derived);
        const form = unknowns.choice(selector, first, second);
        chosen.push({ gap, share: form.minus(first) });
        return values.like(value, value, form);
      },
      finish: () => {
        const isInformative = chosen.length > 0 || (sides.every((side) => side.length > 0) && sides.flat().length > 2);
        const fact = either([zero(selector), ...sides[0]], [zero(selector.shifted(-1n)), ...sides[1]]);
        this.facts = isInformative ? extend(origin, fact) : origin;
      },
    };
  }

  /** Of the result before it is wrapped. */
  private formFor(
    op: Op,
    type: WordType,
    left: Value,
    right: Value,
    first: Linear,
    second: Linear,
  ): Linear | undefined {
    const { unknowns } = this;
    if (isComparison(op)) return this.comparison(op, second.minus(first));
    if (op === Op.Convert) return first;
    if (op === Op.Add || op === Op.Subtract) return first.plus(second, op === Op.Add ? 1n : -1n);
    if (isKnown(left) && (op === Op.Multiply || op === Op.And))
      return this.formFor(op, type, right, left, second, first);
    if (!isKnown(right)) return undefined;
    const constant = right.min;
    switch (op) {
      case Op.Multiply:
        return first.times(constant);
      case Op.ShiftLeft:
        return constant < type.bits ? first.times(1n << constant) : undefined;
      case Op.ShiftRight:
        return constant < type.bits ? unknowns.quotient(first, 1n << constant) : undefined;
      case Op.Divide:
      case Op.Remainder:
        if (constant <= 0n || left.min < 0n) return undefined;
        return op === Op.Divide ? unknowns.quotient(first, constant) : unknowns.residue(first, constant);
      case Op.And:
        return this.masked(left, first, constant);
      case Op.Xor:
        return isComplement(right, type) ? second.minus(first) : undefined;
      default:
        return undefined;
    }
  }

  private comparison(op: Op, difference: Linear): Linear {
    const form = op === Op.Less ? difference.shifted(-1n) : difference;
    const kind = op === Op.Equal ? 'zero' : op === Op.NotEqual ? 'nonZero' : 'nonNegative';
    if (!form.isConstant) return this.unknowns.truth(this.unknowns.simplified({ kind, form }));
    const holds = kind === 'nonNegative' ? form.constant >= 0n : (form.constant === 0n) === (kind === 'zero');
    return holds ? ZERO.shifted(1n) : ZERO;
  }

  /** For a mask whose ones are adjacent. */
  private masked(value: Value, form: Linear, mask: bigint): Linear | undefined {
    const low = mask & -mask;
    const high = mask + low;
    if ((high & (high - 1n)) !== 0n || high < 0n || low === 0n) return undefined;
    const isWhole = high === 0n || (value.min >= 0n && value.max < high);
    return (isWhole ? form : this.unknowns.residue(form, high)).minus(this.unknowns.residue(form, low));
  }
}

/** Values that the paths move in proportion, such as a pointer and what is left to do, must stay so for `Induction`. */
function inProportion(first: Linear, gap: Linear, chosen: readonly Choice[]): Linear | undefined {
  const leading = ({ terms, constant }: Linear): bigint => terms[0]?.coefficient ?? constant;
  for (const choice of chosen) {
    const factor = leading(gap) / leading(choice.gap);
    const form = choice.gap.times(factor).key === gap.key ? first.plus(choice.share, factor) : undefined;
    if (form && form.terms.length <= MAX_TERMS) return form;
  }
  return undefined;
}

export function formOf(value: Value): Linear | undefined {
  return value.form ?? (isKnown(value) ? new Linear(value.min) : undefined);
}

/** If no value is left, then no run is on the path, and any value will do. */
function bounded(value: Integer, min: bigint, max: bigint): Integer {
  return meet(value, between(min, max)) ?? exactly(min);
}
