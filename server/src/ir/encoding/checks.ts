// The checks of `ir/access.ts` as statements, and what a read finds outside its object.
import {
  accessProblem,
  danglingAccess,
  NULL_ACCESS,
  outsideAccess,
  POINTER_AS_BYTES,
  type AccessProblem,
} from '../access';
import { balanced, binary, constant, convert, FALSE, known, read, TRUE } from '../build';
import { leastSize } from '../dynamic';
import type { Expression } from '../expression';
import { OUTSIDE, OUTSIDE_BYTES } from '../indeterminate';
import { NULL_OBJECT, type MemoryObject } from '../memory';
import { liesWithin, within, type StridedInterval } from '../points-to/strided-interval';
import type { Program } from '../program';
import { U64, U8 } from '../types';
import type { Span } from '../../support/source';
import { planeType } from './cells';
import type { Encoder, Reference } from './encoder';
import { counterType, sizeOfInstance } from './liveness';
import { concatenate, search } from './locate';
import type { Bits } from './pieces';

export const USES_UNSET = beyond('bytes that were never set are used');

/** For a run that needs more than the encoding has. */
export function beyond(message: string): AccessProblem {
  return { reason: 'bound', message };
}

/** The encoding cannot tell a pointer that has ended from one that is forged, and only the first may pass for a fault. */
export function danglingProblem({ policy, coverage }: Program): AccessProblem {
  return policy.ignoresUndefined && coverage?.bases.size
    ? beyond('a pointer that may be made from an integer is used')
    : danglingAccess(policy);
}

/** The tags of a pointer of so many bytes to this object. */
export function tagsOf(object: number, bytes: number): Expression {
  return constant(BigInt(object) * ((2n ** BigInt(16 * bytes) - 1n) / 0xffffn), planeType('tags', bytes));
}

/** Case by case, since a BDD that compares one byte's tag with another's is huge. */
export function isWholePointer(tags: Expression, objects: readonly number[], bytes: number): Expression {
  return balanced(
    objects.map((object) => binary(tags, '==', tagsOf(object, bytes))),
    '|',
    FALSE,
  );
}

export function observe({ code }: Encoder, value: Expression, at: Span): void {
  if (value.kind !== 'constant') code.emit({ kind: 'observe', value, site: code.site(at) });
}

/** Stops the runs whose pointer is in no object that may be accessed, and does `run` for the object of the others. */
export function forEachObject(
  encoder: Encoder,
  { object: number, targets, isInitialisation, at }: Reference,
  isWrite: boolean,
  run: (object: MemoryObject, offsets: StridedInterval) => void,
): void {
  const { program, code } = encoder;
  const alternatives = [...targets]
    .sort(([first], [second]) => first - second)
    .map(([from, offsets]) => {
      const object = program.objects?.get(from);
      const lack = from === NULL_OBJECT ? NULL_ACCESS : danglingProblem(program);
      const problem = object ? accessProblem(program.policy, object, isWrite && !isInitialisation) : lack;
      return { from, run: () => (problem ? code.require(FALSE, problem, at) : object && run(object, offsets)) };
    });
  search(encoder, number, alternatives, at);
}

/** `length` is a `U64`. */
export function isInside(
  encoder: Encoder,
  offset: Expression,
  offsets: StridedInterval,
  object: MemoryObject,
  length: Expression,
): Expression {
  const fits = hasRoom(offset, offsets, object, length);
  if (known(fits) === 0n || leastSize(object) === object.size) return fits;
  const type = counterType(object.size);
  const end = binary(convert(offset, type), '+', convert(length, type));
  return binary(fits, '&', binary(end, '<=', sizeOfInstance(encoder, object, type)));
}

function hasRoom(offset: Expression, offsets: StridedInterval, { size }: MemoryObject, length: Expression): Expression {
  const start = convert(offset, U64);
  const exact = known(length);
  if (exact === undefined) {
    const startsInside = liesWithin(offsets, 0, size) ? TRUE : binary(start, '<', size + 1);
    const eachFits = binary(startsInside, '&', binary(length, '<', size + 1));
    return binary(eachFits, '&', binary(binary(start, '+', length), '<', size + 1));
  }
  const last = size - Number(exact);
  if (last < 0 || !within(offsets, 0, last)) return FALSE;
  return liesWithin(offsets, 0, last) ? TRUE : binary(start, '<', last + 1);
}

/** Stops the runs that are not inside, but for the reads that go on. Returns whether there may be such reads. */
export function requireInside(
  { program, code, cells }: Encoder,
  { isSizeKnown, at }: Reference,
  object: MemoryObject,
  inside: Expression,
  isWrite: boolean,
): boolean {
  if (known(inside) === 1n) return false;
  if (object.hasGuessedSize) {
    code.require(
      isSizeKnown ? binary(inside, '|', isSizeKnown) : inside,
      outsideAccess(program.policy, object, false),
      at,
    );
    if (!isSizeKnown) return false;
  }
  const problem = outsideAccess(program.policy, object, true);
  if (!isWrite && problem.reason === 'undefined' && cells.input(OUTSIDE)) return true;
  code.require(inside, problem, at);
  return false;
}

export function outsideBits({ code, cells }: Encoder, offset: Expression, size: number, at: Span): Bits {
  const input = cells.input(OUTSIDE);
  return concatenate(
    Array.from({ length: size }, (_, byte) => {
      const index = binary(binary(convert(offset, U8), '+', byte), '&', OUTSIDE_BYTES - 1);
      return { data: input ? read(input, code.site(at), index) : constant(0, U8) };
    }),
  );
}

export function requireSet({ code }: Encoder, { unset }: Bits, at: Span): void {
  if (unset) code.require(binary(unset, '==', 0), USES_UNSET, at);
}

/** For bytes that are used as an integer. */
export function requirePlain(encoder: Encoder, bits: Bits, at: Span): void {
  requireSet(encoder, bits, at);
  if (bits.tags) encoder.code.require(binary(bits.tags, '==', 0), POINTER_AS_BYTES, at);
}
