import type { Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import { binary, constant, convert, FALSE, known, read } from '../lower/build';
import type { Context } from '../lower/context';
import type { Address } from '../lower/value';
import { innermostElement, SIZE, type RecordType } from '../types/ctype';
import { NULL_OBJECT, OFFSET, type MemoryObject, type Part } from './object';
import { elementSize, endOf } from './parts';
import { isAligned, reaches, type Offsets } from './targets';

/** Some bytes of one element. */
export interface Piece {
  readonly part: Part;
  readonly index?: Expression;
  /** Where it starts in the element. */
  readonly byte: Expression;
  readonly size: number;
  /** Where it starts in the value that is accessed. */
  readonly position: number;
}

/** One of several things, of which the first whose condition holds is done. The last needs no test. */
export interface Choice {
  readonly when: Expression;
  readonly run: () => void;
}

/** Under `ct`, its branches add nothing to what is seen: they follow from an address that has been observed. */
export function choose({ code }: Context, choices: readonly Choice[], at: Span): void {
  if (choices.length === 1) return choices[0].run();
  const arms = choices.map(({ run }) => code.capture(run));
  const chain = arms.reduceRight((rest, arm, index) =>
    code.capture(() => code.emitIf(choices[index].when, at, arm, rest)),
  );
  code.emitAll(chain);
}

export function observeAddress({ code }: Context, { object, offset, targets }: Address, at: Span): void {
  if (targets.size > 1) code.observe(object, 'object', 'which object is accessed', at);
  if ([...targets.values()].some(({ stride }) => stride !== 0) || targets.size > 1)
    code.observe(offset, 'offset', 'the address of a memory access', at);
}

/** Does `run` for the object that the address is in. */
export function forEachObject(
  context: Context,
  address: Address,
  at: Span,
  run: (object: MemoryObject, offsets: Offsets) => void,
): void {
  const { code } = context;
  const number = known(address.object);
  const choices = [...address.targets]
    .filter(([object]) => number === undefined || BigInt(object.number) === number)
    .sort(([first], [second]) => second.number - first.number)
    .map(([object, offsets]) => ({
      when: binary(address.object, '==', object.number),
      run: () => {
        if (object === NULL_OBJECT) code.require(FALSE, 'fault', 'a null pointer is followed', at);
        else if (object.refusal) code.require(FALSE, 'unsupported', object.refusal.message, at);
        else run(object, offsets);
      },
    }));
  if (choices.length > 0) choose(context, choices, at);
  else code.require(FALSE, 'unsupported', 'this pointer points to nothing that is known', at);
}

/**
 * Stops the runs whose access is not inside the object. Past a size that was guessed the code may well be right, so
 * those runs may not be left out, unless the access comes from an index into a field.
 */
export function requireInside(
  { code }: Context,
  isInside: Expression,
  object: MemoryObject,
  { field }: Pick<Offsets, 'field'>,
  at: Span,
): void {
  const { name, size, advice, type } = object;
  const message = `this access is outside the ${size} ${size === 1 ? 'byte' : 'bytes'} of '${name}'${advice ? ` (${advice})` : ''}`;
  const element = innermostElement(type);
  const isInField = field && element.kind === 'record' && !endsInOpenArray(element, at);
  const lacksSize = object.hasGuessedSize && !isInField;
  code.require(isInside, lacksSize ? 'unsupported' : 'fault', message, at, lacksSize);
}

/** Such as `char data[]`, or the older `char data[1]`, which goes on past the struct. */
function endsInOpenArray({ layout }: RecordType, at: Span): boolean {
  const last = layout(at).members.at(-1)?.type;
  return last?.kind === 'array' && (last.length ?? 0) <= 1;
}

/**
 * A field of `p[1]`, or of a larger struct that `p` is cast to, is no overflow of a field of `p[0]`, though the two have
 * the same address. The field ends `end` bytes after the struct's address.
 */
export function requireGuessHolds(context: Context, { object, offset, targets }: Address, end: number, at: Span): void {
  for (const [target, { base, stride }] of targets) {
    if (!target.hasGuessedSize) continue;
    const start = stride === 0 ? constant(base, SIZE.scalar) : convert(offset, SIZE.scalar);
    const isFirst = binary(start, '<', Math.max(0, target.size - Math.max(end, 1) + 1));
    if (known(isFirst) !== 1n)
      requireInside(context, binary(binary(object, '!=', target.number), '|', isFirst), target, {}, at);
  }
}

/** Checks an access of `size` bytes, and calls `use` for each way in which it can fall on the parts of an object. */
export function locate(
  context: Context,
  address: Address,
  size: number,
  at: Span,
  use: (pieces: readonly Piece[], offsets: Offsets) => void,
): void {
  const { code } = context;
  forEachObject(context, address, at, (object, offsets) => {
    const offset = offsets.stride === 0 ? constant(offsets.base, OFFSET) : address.offset;
    const exact = known(offset);
    if (exact !== undefined) offsets = { ...offsets, base: Number(exact), stride: 0 };
    const last = object.size - size;
    if (!reaches(offsets, 0, last)) return requireInside(context, FALSE, object, offsets, at);
    const { home } = object;
    if (home?.isGuarded && home !== code.owner)
      code.require(
        read(home.activeFlag, code.site(at)),
        'unsupported',
        `'${object.name}' is used after its function has returned`,
        at,
      );
    const isInside = binary(convert(offset, SIZE.scalar), '<', last + 1);
    requireInside(context, isInside, object, offsets, at);

    const straddling = new Set<number>();
    const inside: Choice[] = [];
    for (const part of object.parts) {
      const [start, end] = [part.shape.offset, endOf(part.shape)];
      for (let from = Math.max(start, end - size + 1); from < end && from <= last; from++)
        if (reaches(offsets, from, from)) straddling.add(from);
      if (reaches(offsets, start, end - size))
        inside.push({ when: binary(offset, '<', end), run: () => use(piecesIn(part, offset, offsets, size), offsets) });
    }
    const across = [...straddling].map((from) => ({
      when: binary(offset, '==', from),
      run: () => use(bytesAt(object, from, size), offsets),
    }));
    choose(context, [...across, ...inside], at);
  });
}

function piecesIn(part: Part, offset: Expression, offsets: Offsets, size: number): Piece[] {
  let step = Math.min(size, elementSize(part.shape));
  while (!isAligned(offsets, part.shape.offset, step)) step /= 2;
  return Array.from({ length: size / step }, (_, count) => pieceAt(part, offset, step, count * step));
}

function bytesAt(object: MemoryObject, from: number, size: number): Piece[] {
  return object.parts.flatMap((part) => {
    const [start, end] = [Math.max(from, part.shape.offset), Math.min(from + size, endOf(part.shape))];
    return Array.from({ length: Math.max(0, end - start) }, (_, count) =>
      pieceAt(part, constant(from, OFFSET), 1, start + count - from),
    );
  });
}

function pieceAt(part: Part, offset: Expression, size: number, position: number): Piece {
  const whole = elementSize(part.shape);
  const start = convert(binary(offset, '+', position - part.shape.offset), SIZE.scalar);
  return {
    part,
    index: part.shape.length === undefined ? undefined : binary(start, '>>', Math.log2(whole)),
    byte: size === whole ? constant(0, SIZE.scalar) : binary(start, '&', whole - 1),
    size,
    position,
  };
}
