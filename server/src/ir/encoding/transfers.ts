// Encodes copies, fills, comparisons and disclosures: first the checks of the whole range, then loops that need none.
import type { Span } from '../../support/source';
import { accessProblem, outsideAccess } from '../access';
import { balanced, binary, constant, convert, FALSE, keptIf, known, read, TRUE } from '../build';
import type { Expression, Variable } from '../expression';
import { endOf } from '../fields';
import type { ByteRange, MemoryObject, MemoryStatement } from '../memory';
import { fieldsTouched, partsBetween } from '../points-to/footprint';
import { between, exactly, onlyValue, within, type StridedInterval } from '../points-to/strided-interval';
import { outsidePadding } from '../ranges';
import { bytesOf, isBool, U64, U8, unsignedType } from '../types';
import { readAsInteger } from './addresses';
import { PLANES } from './cells';
import { forEachObject, isInside, outsideBits, requireInside, requirePlain, requireSet } from './checks';
import type { Encoder, Reference } from './encoder';
import { gather, planesAt, readSpot, search, writeSpot } from './locate';
import type { Bits } from './pieces';
import { repeat } from './repeat';
import { advanced, boundOf, forEachStretch, forEachUnit } from './units';

/** A reference whose range has passed its checks. */
interface Checked extends Reference {
  /** Whether it is a read that goes on outside its object. */
  readonly mayBeOutside?: boolean;
}

export function fill(encoder: Encoder, given: Reference, byte: Expression, length: Expression): void {
  const { at } = given;
  unlessEmpty(encoder, length, at, () => {
    const to = checkRange(encoder, given, length, true);
    const byUnits = (references: readonly Reference[], bytes: Expression): void =>
      forEachUnit(encoder, references, bytes, at, ([unit], size) =>
        writeUnit(encoder, unit, size, { data: spread(byte, size) }),
      );
    const exact = known(length);
    if (exact === undefined) return byUnits([to], length);
    if (exact > boundOf(encoder, [to])) return;
    forEachStretch(encoder, [to], Number(exact), (references, bytes) => {
      if (!fillWholePart(encoder, references[0], bytes, byte)) byUnits(references, constant(bytes, U64));
    });
  });
}

export function copy(
  encoder: Encoder,
  target: Reference,
  source: Reference,
  length: Expression,
  padding?: { readonly ranges: readonly ByteRange[]; readonly isCopied: Expression },
): void {
  const { code, pointsTo } = encoder;
  const { at } = target;
  unlessEmpty(encoder, length, at, () => {
    const [to, from] = [checkRange(encoder, target, length, true), checkRange(encoder, source, length, false)];
    if (!padding) return move(encoder, to, from, length);
    const size = Number(known(length));
    const moveRanges = (ranges: readonly ByteRange[], origin: Checked = from): void => {
      for (const { start, end } of ranges)
        moveForward(encoder, advanced(to, start), advanced(origin, start), constant(end - start, U64));
    };
    // Only a constant has padding of its own, which depends on where in it the copy starts.
    const withoutPadding = (): void => {
      const sources = pointsTo.objectsIn(from.targets);
      if (!sources.some(([object]) => object.padding))
        return sources[0] && moveRanges(outsidePadding(size, padding.ranges, sources[0][0], 0));
      inEachObject(encoder, from, (object, offsets) => {
        const starts = object.padding ? valuesOf(within(offsets, 0, object.size - size)) : [];
        const stretch = (start: number, origin: StridedInterval) => () =>
          moveRanges(outsidePadding(size, padding.ranges, object, start), {
            ...from,
            targets: new Map([[object.number, origin]]),
          });
        if (starts.length === 0) return stretch(-object.size, offsets)();
        search(
          encoder,
          from.offset,
          starts.map((start) => ({ from: start, run: stretch(start, exactly(start)) })),
          at,
        );
      });
    };
    code.branch(padding.isCopied, at, () => moveRanges([{ start: 0, end: size }]), withoutPadding);
  });
}

export function compare(
  encoder: Encoder,
  target: Variable,
  given: readonly Reference[],
  length: Expression,
  { refusesPointers, isOnlyTested }: Extract<MemoryStatement, { kind: 'compare' }>,
): void {
  const { code, program } = encoder;
  const [{ at }] = given;
  code.assign(target, constant(0, target.type), at);
  unlessEmpty(encoder, length, at, () => {
    const sides = given.map((reference) => checkRange(encoder, reference, length, false));
    const inside = sides.filter(({ mayBeOutside }) => !mayBeOutside);
    if (inside.length === 0) {
      const [[object]] = encoder.pointsTo.objectsIn(sides[0].targets);
      const [left, right] = sides.map((side) => isInsideAny(encoder, side, length));
      code.require(binary(left, '|', right), outsideAccess(program.policy, object, true), at);
    }
    const bound =
      inside.length > 0 ? boundOf(encoder, inside) : Math.max(...sides.map((side) => boundOf(encoder, [side])));
    repeat(code, { times: length, bound, mayBreak: true }, at, (count, counts) => {
      const [left, right] = sides.map((side) => {
        const bits = readUnit(encoder, advanced(side, count, counts), 1, refusesPointers ? readSpot : readAsInteger);
        requirePlain(encoder, bits, at);
        return convert(bits.data, target.type);
      });
      code.branch(binary(left, '!=', right), at, () => {
        code.assign(target, isOnlyTested ? constant(1, target.type) : binary(left, '-', right), at);
        code.emit({ kind: 'break', site: code.site(at) });
      });
    });
  });
}

/** Each byte is stored back as it is, so that a proof can put a public value in its place. */
export function disclose(encoder: Encoder, given: Reference, length: Expression): void {
  const { code, program, pointsTo } = encoder;
  const { at } = given;
  unlessEmpty(encoder, length, at, () => {
    const checked = checkRange(encoder, given, length, false);
    const objects = pointsTo.objectsIn(checked.targets).map(([object]) => object);
    if (checked.mayBeOutside)
      code.require(isInsideAny(encoder, checked, length), outsideAccess(program.policy, objects[0], true), at);
    const isWritable = objects.every((object) => !accessProblem(program.policy, object, true));
    const byte = code.newLocal({ name: `$b${code.locals.length}`, type: U8, isInternal: true });
    const value = read(byte, code.site(at));
    repeat(code, { times: length, bound: boundOf(encoder, [checked]) }, at, (count, counts) => {
      const place = advanced(checked, count, counts);
      const bits = readUnit(encoder, place, 1);
      requireSet(encoder, bits, at);
      code.assign(byte, convert(bits.data, U8), at);
      code.emit({ kind: 'reveal', value, clears: byte, site: code.site(at) });
      if (isWritable) writeUnit(encoder, place, 1, { ...bits, data: value });
    });
  });
}

function unlessEmpty({ code }: Encoder, length: Expression, at: Span, work: () => void): void {
  code.branch(binary(length, '!=', 0), at, work);
}

/** Gives only the targets that pass. */
function checkRange(encoder: Encoder, reference: Reference, length: Expression, isWrite: boolean): Checked {
  const { program, pointsTo } = encoder;
  let mayBeOutside = false;
  forEachObject(encoder, reference, isWrite, (object, offsets) => {
    const inside = isInside(encoder, reference.offset, offsets, object, length);
    if (requireInside(encoder, reference, object, inside, isWrite)) mayBeOutside = true;
  });
  const targets = pointsTo.objectsIn(reference.targets).flatMap(([object, offsets]): [number, StridedInterval][] => {
    const starts = mayBeOutside ? offsets : within(offsets, 0, object.size - Number(known(length) ?? 1));
    return starts && !accessProblem(program.policy, object, isWrite && !reference.isInitialisation)
      ? [[object.number, starts]]
      : [];
  });
  return { ...reference, targets: new Map(targets), mayBeOutside };
}

function isInsideAny(encoder: Encoder, { object: number, offset, targets }: Reference, length: Expression): Expression {
  const cases = encoder.pointsTo
    .objectsIn(targets)
    .map(([object, offsets]) =>
      keptIf(binary(number, '==', object.number), isInside(encoder, offset, offsets, object, length)),
    );
  return balanced(cases, '|', FALSE);
}

/** Backward where going forward would overwrite what is still to be read. */
function move(encoder: Encoder, to: Checked, from: Checked, length: Expression): void {
  const { code } = encoder;
  const { at } = to;
  const mayOverlap = [...to.targets.keys()].some((object) => from.targets.has(object));
  const gap = convert(binary(to.offset, '-', from.offset), U64);
  const overtakes = binary(
    binary(to.object, '==', from.object),
    '&',
    binary(binary(gap, '!=', 0), '&', binary(gap, '<', length)),
  );
  const backward = (): void => {
    const bound = boundOf(encoder, [to]);
    const positions = between(0, Math.max(0, Math.min(bound, Number(known(length) ?? Infinity)) - 1));
    repeat(code, { times: length, bound }, at, (count) => {
      const position = code.simple(binary(binary(length, '-', count), '-', 1));
      const range = known(position) === undefined ? positions : undefined;
      writeUnit(encoder, advanced(to, position, range), 1, readUnit(encoder, advanced(from, position, range), 1));
    });
  };
  code.branch(mayOverlap ? overtakes : FALSE, at, backward, () => moveForward(encoder, to, from, length));
}

function moveForward(encoder: Encoder, to: Checked, from: Checked, length: Expression): void {
  const { at } = to;
  const moveUnit = ([target, source]: readonly Checked[], size: number): void =>
    writeUnit(encoder, target, size, readUnit(encoder, source, size));
  if (from.mayBeOutside) {
    return repeat(encoder.code, { times: length, bound: boundOf(encoder, [to]) }, at, (count, counts) =>
      moveUnit([advanced(to, count, counts), advanced(from, count, counts)], 1),
    );
  }
  const exact = known(length);
  if (exact === undefined) return forEachUnit(encoder, [to, from], length, at, moveUnit);
  if (exact > boundOf(encoder, [to, from])) return;
  forEachStretch(encoder, [to, from], Number(exact), (references, bytes) =>
    forEachUnit(encoder, references, constant(bytes, U64), at, moveUnit),
  );
}

function readUnit(encoder: Encoder, from: Checked, size: number, reading = readSpot): Bits {
  const { offset, at } = from;
  const planes = encoder.pointsTo
    .objectsIn(from.targets)
    .flatMap(([object, offsets]) => planesAt(encoder, { object, offsets, size }))
    .filter((plane) => plane !== 'tags' || reading === readSpot);
  return gather(encoder, planes, size, at, (keep) =>
    inEachObject(encoder, from, (object, offsets) =>
      encoder.code.branch(
        from.mayBeOutside ? isInside(encoder, offset, offsets, object, constant(size, U64)) : TRUE,
        at,
        () => reading(encoder, { object, offset, offsets, size, at }, keep),
        () => keep(outsideBits(encoder, offset, size, at)),
      ),
    ),
  );
}

function writeUnit(encoder: Encoder, to: Reference, size: number, bits: Bits): void {
  const { offset, at } = to;
  inEachObject(encoder, to, (object, offsets) => writeSpot(encoder, { object, offset, offsets, size, at }, bits, at));
}

function inEachObject(
  encoder: Encoder,
  reference: Reference,
  run: (object: MemoryObject, offsets: StridedInterval) => void,
): void {
  forEachObject(encoder, reference, false, run);
}

/** One statement for each variable, if the range is all of one part. Returns whether it is. */
function fillWholePart(
  { code, cells, pointsTo }: Encoder,
  { targets, at }: Reference,
  length: number,
  byte: Expression,
): boolean {
  const [[object, offsets] = []] = pointsTo.objectsIn(targets);
  if (!object || !offsets || targets.size > 1 || onlyValue(offsets) === undefined) return false;
  const [part] = partsBetween(object.parts, offsets.base, offsets.base);
  if (part?.offset !== offsets.base || endOf(part) !== offsets.base + length) return false;
  const fields = new Set(fieldsTouched(object.parts, offsets, length));
  if (known(byte) !== 0n && [...fields].some(({ type }) => isBool(type))) return false;
  for (const field of fields) {
    for (const plane of PLANES.filter((each) => cells.has(object, field, each))) {
      const variable = cells.variableOf(code, object, field, plane);
      code.fill(
        variable,
        convert(plane === 'data' ? spread(byte, bytesOf(field.type)) : constant(0, U8), variable.type),
        at,
      );
    }
  }
  return true;
}

/** So many copies of a byte. */
function spread(byte: Expression, size: number): Expression {
  const wide = convert(byte, unsignedType(8 * size));
  return balanced(
    Array.from({ length: size }, (_, position) => binary(wide, '<<', 8 * position)),
    '|',
    wide,
  );
}

function valuesOf(values: StridedInterval | undefined): number[] {
  if (!values) return [];
  const { low, high, stride } = values;
  return Array.from({ length: stride === 0 ? 1 : (high - low) / stride + 1 }, (_, step) => low + step * stride);
}
