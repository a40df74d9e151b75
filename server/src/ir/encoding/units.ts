// Cuts a range of bytes into the units that a copy or a fill takes at a time. Any cut gives the same result, but
// whole elements give the fewest rules and the finest dependences.
import type { Span } from '../../support/source';
import { binary, constant, convert, known } from '../build';
import type { Expression } from '../expression';
import { endOf } from '../fields';
import type { Part } from '../memory';
import { fieldsTouched, partsBetween } from '../points-to/footprint';
import {
  exactly,
  isAligned,
  liesWithin,
  onlyValue,
  remainders,
  scaled,
  sum,
  type StridedInterval,
} from '../points-to/strided-interval';
import { moved } from '../points-to/targets';
import { bytesOf, OFFSET, U64 } from '../types';
import type { Encoder, Reference } from './encoder';
import { repeat } from './repeat';

export function advanced(reference: Reference, bytes: Expression | number, range?: StridedInterval): Reference {
  const by = typeof bytes === 'number' ? constant(bytes, OFFSET) : convert(bytes, OFFSET);
  const targets = moved(reference.targets, range ?? exactly(Number(known(by))));
  return { ...reference, offset: binary(reference.offset, '+', by), targets };
}

/** No range that is inside all of these is longer. */
export function boundOf({ pointsTo }: Encoder, references: readonly Reference[]): number {
  const longest = ({ targets }: Reference): number =>
    pointsTo.objectsIn(targets).reduce((most, [{ size }, { low }]) => Math.max(most, size - Math.max(low, 0)), 0);
  return Math.min(...references.map(longest));
}

/** Does `step` for stretches of a constant length that each lie in one part, where the offsets tell. */
export function forEachStretch(
  { pointsTo }: Encoder,
  references: readonly Reference[],
  length: number,
  step: (references: readonly Reference[], length: number) => void,
): void {
  const guides = references.flatMap(({ targets }) => pointsTo.objectsIn(targets).slice(0, 1));
  const cuts = [...new Set([0, ...guides.flatMap(([{ parts }, offsets]) => cutsIn(parts, offsets, length)), length])];
  cuts.sort((first, second) => first - second);
  for (let next = 1; next < cuts.length; next++) {
    const start = cuts[next - 1];
    step(
      references.map((reference) => advanced(reference, start)),
      cuts[next] - start,
    );
  }
}

/** Does `step` for whole units from the start, and then for single bytes. */
export function forEachUnit(
  encoder: Encoder,
  references: readonly Reference[],
  length: Expression,
  at: Span,
  step: (references: readonly Reference[], size: number) => void,
): void {
  const { code } = encoder;
  const bound = Math.min(boundOf(encoder, references), Number(known(length) ?? Infinity));
  const unit = unitFor(encoder, references, bound, known(length) !== undefined);
  const each = (starts: readonly Reference[], times: Expression, most: number, size: number): void =>
    repeat(code, { times, bound: most }, at, (count, counts) =>
      step(
        starts.map((start) => advanced(start, binary(count, '*', size), scaled(counts, size))),
        size,
      ),
    );
  each(references, binary(length, '>>', Math.log2(unit)), Math.floor(bound / unit), unit);
  if (unit === 1) return;
  const whole = binary(length, '&', constant(-unit, U64));
  const wholes =
    known(whole) === undefined ? { base: 0, stride: unit, low: 0, high: bound - (bound % unit) } : undefined;
  const tails = references.map((reference) => advanced(reference, whole, wholes));
  each(tails, binary(length, '&', unit - 1), unit - 1, 1);
}

function cutsIn(parts: readonly Part[], offsets: StridedInterval, length: number): number[] {
  const touched = partsBetween(parts, offsets.low, offsets.high + length - 1);
  const [only] = touched;
  if (touched.length === 1 && only.kind === 'repeat') {
    const residues = remainders(sum(offsets, exactly(-only.offset)), only.stride);
    if (liesWithin(residues, 0, only.stride - length)) return cutsIn(only.parts, residues, length);
  }
  if (onlyValue(offsets) === undefined) return [];
  return touched.map((part) => endOf(part) - offsets.base).filter((cut) => cut > 0 && cut < length);
}

/** The widest element that is aligned, for a stretch; else the narrowest, which any field can take. */
function unitFor({ pointsTo }: Encoder, references: readonly Reference[], length: number, isStretch: boolean): number {
  const sizes = references.flatMap(({ targets }) =>
    pointsTo
      .objectsIn(targets)
      .flatMap(([{ parts }, offsets]) =>
        fieldsTouched(parts, offsets, length).map(({ type }) =>
          isAligned(offsets, 0, bytesOf(type)) ? bytesOf(type) : 1,
        ),
      ),
  );
  const distinct = [...new Set(sizes)];
  const isPlain = isStretch && sizes.length <= references.length;
  let unit = distinct.length === 0 ? 1 : isPlain ? Math.max(...distinct) : Math.min(...distinct);
  while (unit > Math.max(length, 1)) unit /= 2;
  return unit;
}
