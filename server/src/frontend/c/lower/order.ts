import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import type { Part } from '../memory/object';
import type { CFunction } from './function';

interface Access {
  readonly part: Part;
  /** Of the element, if it is known. */
  readonly index?: bigint;
  readonly isWrite?: boolean;
}

type Effect = Access | { readonly callee: CFunction };

/** An expression whose result may depend on which operand a compiler evaluates first. */
export interface Conflict {
  readonly at: Span;
  /** What one operand writes, and another uses. */
  readonly name: string;
}

/** What the code of one function reads, writes and calls, and which of that C leaves in no order. */
export class Order {
  readonly effects: Effect[] = [];
  readonly unordered: { readonly at: Span; readonly operands: readonly Effect[][] }[] = [];

  note(effect: Effect): void {
    // Structs that are handed over, and results, are in memory of their own.
    if ('callee' in effect || (effect.part.owner.visibility !== 'internal' && effect.part.owner.name !== 'return'))
      this.effects.push(effect);
  }

  get position(): number {
    return this.effects.length;
  }

  since(position: number): Effect[] {
    return this.effects.slice(position);
  }

  /** Takes the effects of each operand of the expression at `at`. */
  leaveOpen(at: Span, operands: readonly Effect[][]): void {
    if (operands.filter(({ length }) => length > 0).length > 1) this.unordered.push({ at, operands });
  }
}

export function conflictsIn(functions: readonly CFunction[]): Conflict[] {
  const unordered = functions.flatMap(({ lowered }) => lowered?.code.order.unordered ?? []);
  const byCallee = new Map<CFunction, Access[]>();
  const accessesOf = (effect: Effect): Access[] =>
    'callee' in effect ? memoize(byCallee, effect.callee, () => accessesOfCall(effect.callee)) : [effect];
  return unordered.flatMap(({ at, operands }) => {
    const part = contested(operands.map((effects) => effects.flatMap(accessesOf)));
    return part ? [{ at, name: part.nameUnder(part.owner.name) }] : [];
  });
}

/** All that a call may touch, but for the variables of the calls that it makes itself. */
function accessesOfCall(callee: CFunction): Access[] {
  const called = new Set([callee]);
  for (const { callees } of called) for (const each of callees) called.add(each);
  const isWritten = new Map<Part, boolean | undefined>();
  for (const effect of [...called].flatMap(({ lowered }) => lowered?.code.order.effects ?? [])) {
    if ('callee' in effect) continue;
    const { part, isWrite } = effect;
    if (!part.owner.home || !called.has(part.owner.home)) isWritten.set(part, isWritten.get(part) || isWrite);
  }
  return [...isWritten].map(([part, isWrite]) => ({ part, isWrite }));
}

function contested(operands: readonly Access[][]): Part | undefined {
  const earlier = new Map<Part, Access[]>();
  for (const accesses of operands) {
    for (const { part, index, isWrite } of accesses) {
      const meets = (other: Access): boolean | undefined =>
        (isWrite || other.isWrite) && (index === undefined || other.index === undefined || index === other.index);
      if (earlier.get(part)?.some(meets)) return part;
    }
    for (const access of accesses) memoize(earlier, access.part, () => []).push(access);
  }
  return undefined;
}
