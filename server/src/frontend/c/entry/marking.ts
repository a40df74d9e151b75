// Applies the policy to the bytes of one object: their levels, which of them are inputs, and the values that it fixes.
import type { ByteRange } from '../../../ir/memory';
import { fits } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { CObject } from '../objects/object';
import type { CPolicy, FixedClause, InputPath, LevelClause } from '../policy/policy';
import { sizeOfType, spell } from '../types/ctype';
import { follow, inOrderOfNesting, overlap, spellClause, startsWith, type Claim, type Reached } from './claims';
import { PolicyError } from './policy-error';

/** Which bytes are inputs: `any`, those of a `constant` that the policy calls secret, those that it names at `startup`, or `none`. */
export type Start = 'any' | 'constant' | 'startup' | 'none';

export interface Marked {
  readonly object: CObject;
  readonly path: InputPath;
  readonly start: Start;
  /** The level that it has from the pointer to it. */
  readonly inherited?: string;
  /** Set if a size or an element for `path` is meant for an array around the pointer to it. */
  readonly isInner?: boolean;
  /** Where a trailing array ends that code may use as longer, if only padding follows. */
  readonly tailEnd?: number;
}

export interface Evaluation {
  readonly policy: CPolicy;
  readonly publicLevel: string | undefined;
  /** The clauses that have been found to cover a byte. */
  readonly covering: Set<LevelClause | FixedClause>;
  readonly readings: Set<string>;
  evaluate(text: string, span: Span, what: string): bigint;
}

const IS_INPUT = 1;
const IS_FIXED = 2;
const LEVEL_SHIFT = 2;

export class Marking {
  /** For each byte: its level's position in the lattice, counted from 1, above two flags. */
  readonly kinds: Uint16Array;
  readonly claims: readonly Claim[];
  readonly hasInputs: boolean;
  private readonly whole: Reached;

  constructor(
    private readonly evaluation: Evaluation,
    private readonly subject: Marked,
  ) {
    const { policy, publicLevel, covering } = evaluation;
    const { object, start, inherited } = subject;
    const numberOf = (level?: string): number =>
      level === undefined ? 0 : (policy.lattice.levels.indexOf(level) + 1) << LEVEL_SHIFT;
    this.whole = { type: object.type, offset: 0, size: object.size };
    const kinds = (this.kinds = new Uint16Array(object.size).fill(
      numberOf(inherited) | (start === 'any' ? IS_INPUT : 0),
    ));
    this.claims = inOrderOfNesting(policy.levels.flatMap((clause) => this.claimOf(clause)));
    for (const { clause, ranges } of this.claims) {
      covering.add(clause);
      const isInput = start === 'startup' || (start === 'constant' && clause.level !== publicLevel);
      this.paint(ranges, (kind) => numberOf(clause.level) | (kind & IS_INPUT) | Number(isInput));
    }
    this.noteOverlaps();
    for (const clause of policy.fixed) this.fix(clause);
    // A global that is fixed is an input with one value, and a witness shows it.
    this.hasInputs = start === 'any' || kinds.some((kind) => (kind & (IS_INPUT | IS_FIXED)) !== 0);
  }

  levelAt(offset: number): string | undefined {
    return this.evaluation.policy.lattice.levels[(this.kinds[offset] >> LEVEL_SHIFT) - 1];
  }

  isInputAt(offset: number): boolean {
    return (this.kinds[offset] & IS_INPUT) !== 0;
  }

  isFixedAt(offset: number): boolean {
    return (this.kinds[offset] & IS_FIXED) !== 0;
  }

  /** In a union, a member wins over a larger one that its path does not lead through. */
  private noteOverlaps(): void {
    const { claims, evaluation } = this;
    claims.forEach((inner, position) => {
      for (const outer of claims.slice(0, position)) {
        const isApart = !startsWith(inner.clause.path, outer.clause.path) && inner.clause.level !== outer.clause.level;
        if (isApart && overlap(outer.ranges, inner.ranges) > 0)
          evaluation.readings.add(
            `what ${spellClause(outer.clause)} shares with ${spellClause(inner.clause)} is ${inner.clause.level}`,
          );
      }
    });
  }

  private claimOf(clause: LevelClause): Claim[] {
    const { slice, span } = clause;
    const { object, tailEnd = Infinity } = this.subject;
    const reached = this.reachedBy(clause);
    const [first, end] =
      slice && reached.length > 0 ? slice.map((text) => this.evaluation.evaluate(text, span, 'an end of a slice')) : [];
    const ranges = (
      slice ? reached.flatMap((each) => this.elementsOf(each, first, end, span, spellClause(clause))) : reached
    )
      .filter(({ size }) => size > 0)
      .map(({ offset, size }) => ({ start: offset, end: offset + size }))
      .map((range) => (!slice && range.end >= tailEnd ? { ...range, end: object.size } : range));
    return ranges.length > 0 ? [{ clause, ranges }] : [];
  }

  private fix(clause: FixedClause): void {
    const { evaluation } = this;
    const { object } = this.subject;
    const { index, span, path } = clause;
    let reached = this.reachedBy(clause);
    // Without an element, the clause is for the pointer to this object.
    if (index === undefined && path.length === this.subject.path.length && object.type.kind === 'array') return;
    if (reached.length === 0) return;
    if (reached.length > 1) evaluation.readings.add(`${path.join('.')} is fixed in every element`);
    if (index !== undefined) {
      const position = evaluation.evaluate(index, span, 'an index');
      reached = reached.flatMap((each) =>
        this.elementsOf(each, position, position + 1n, span, `${path.join('.')}[${position}]`),
      );
    }
    for (const { type: whole, offset, size } of reached) {
      const type = index !== undefined && whole.kind === 'array' ? whole.of : whole;
      const value = evaluation.evaluate(clause.value, span, 'a fixed value');
      if (type.kind !== 'integer' && type.kind !== 'pointer')
        throw new PolicyError(span, 'only an input that is an integer or a pointer can be fixed');
      if (type.kind === 'integer' && type.bitWidth !== undefined)
        throw new PolicyError(span, `a bit-field cannot be fixed: write 'assume' before this, with '==' for '='`);
      if (type.kind === 'pointer' && value !== 0n) throw new PolicyError(span, 'a pointer can only be fixed to 0');
      if (type.kind === 'integer' && !fits(value, type.scalar))
        throw new PolicyError(span, `${value} does not fit in '${type.name}'`);
      if (type.kind === 'integer') object.setInteger(offset, type.scalar, value);
      else object.setPointer(offset);
      this.paint([{ start: offset, end: offset + size }], (kind) => (kind & ~IS_INPUT) | IS_FIXED);
      evaluation.covering.add(clause);
    }
  }

  private reachedBy(clause: LevelClause | FixedClause): Reached[] {
    const { path, isInner, object } = this.subject;
    const picksElements = 'slice' in clause || 'index' in clause;
    if (!startsWith(clause.path, path) || (isInner && clause.path.length === path.length)) return [];
    const reached = follow(this.whole, clause.path.slice(path.length), object.declaredAt);
    // The elements of a pointer are in another object.
    return picksElements ? reached.filter(({ type }) => type.kind !== 'pointer') : reached;
  }

  private elementsOf({ type, offset }: Reached, first: bigint, end: bigint, span: Span, name: string): Reached[] {
    if (type.kind !== 'array') throw new PolicyError(span, `'${spell(type)}' has no elements`);
    const { length = 0 } = type;
    if (first < 0n || end > length)
      throw new PolicyError(span, `'${name}' is outside the ${length} elements that there are`);
    const size = sizeOfType(type.of, span);
    return first < end ? [{ type, offset: offset + Number(first) * size, size: Number(end - first) * size }] : [];
  }

  private paint(ranges: readonly ByteRange[], change: (kind: number) => number): void {
    const { kinds } = this;
    for (const { start, end } of ranges)
      for (let offset = start; offset < end; offset++) kinds[offset] = change(kinds[offset]);
  }
}
