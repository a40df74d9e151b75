// Encodes the start and the end of objects. Successive instances of an automatic one share its variables, so when one
// ends, each pointer to it is marked as dangling, and can never be taken for a pointer to the next.
import type { Span } from '../../support/source';
import { plural } from '../../support/wording';
import { balanced, binary, constant, convert, keptIf, read } from '../build';
import { isOnHeap } from '../dynamic';
import { sizeOf, type Expression, type Variable } from '../expression';
import { fieldsOf } from '../fields';
import { unsetBytesName, unsetName } from '../indeterminate';
import { DANGLING_OBJECT, OBJECT_NUMBER, type Field, type MemoryObject } from '../memory';
import { bytesOf, OFFSET, U64, unsignedType } from '../types';
import { placeInstance } from './addresses';
import { PLANES } from './cells';
import { beyond } from './checks';
import type { Encoder } from './encoder';
import { sizeVariable } from './liveness';
import { search, writeSpot } from './locate';
import { repeat, repeatTimes } from './repeat';

const COUNT = unsignedType(32);

/** Takes the object's bytes from its inputs while they last, and after that flags them as unset. */
export function allocate(encoder: Encoder, object: MemoryObject, at: Span, size?: Expression): void {
  const { code, cells } = encoder;
  const [fields, original] = [fieldsOf(object), object.instance?.of ?? object];
  const reset = (isUnset: boolean): void => {
    for (const field of fields) {
      for (const plane of PLANES.filter((each) => cells.has(object, field, each))) {
        const variable = cells.variableOf(code, object, field, plane);
        code.fill(variable, constant(plane === 'unset' && isUnset ? -1 : 0, variable.type), at);
      }
    }
  };
  placeInstance(encoder, object, at);
  if (size) {
    resize(encoder, object, size, at);
    reset(true);
    return drawBytes(encoder, object, at);
  }
  const first = fields.length > 0 ? cells.input(unsetName(original, fields[0])) : undefined;
  if (!first) return reset(true);
  const counter = cells.internal(`${original.name}(allocations)`, COUNT, object);
  const count = read(counter, code.site(at));
  const covered = (first.length ?? 1) / (fields[0].length ?? 1);
  const draw = (): void => {
    reset(false);
    for (const field of fields)
      if (cells.has(object, field, 'unset')) drawField(encoder, object, field, covered > 1 ? count : undefined, at);
    code.assign(counter, binary(count, '+', 1), at);
  };
  code.branch(binary(count, '<', covered), at, draw, () => reset(true));
}

/** Marks the pointers to these objects that memory holds. With `isReturn`, the call's own objects end too. */
export function endObjects(encoder: Encoder, objects: readonly MemoryObject[], isReturn: boolean, at: Span): void {
  const { code, cells, pointsTo, procedure, isRecursive } = encoder;
  const holders = new Map<Field, { holder: MemoryObject; numbers: number[] }>();
  for (const { number } of objects) {
    for (const [field, holder] of pointsTo.holders.get(number) ?? []) {
      const isOwn = holder.owner === procedure.name;
      // In recursion, an object of this procedure may be an outer call's.
      if (cells.isLocal(holder) ? isReturn || !isOwn : isOwn && isReturn && !isRecursive) continue;
      holders.set(field, { holder, numbers: [...(holders.get(field)?.numbers ?? []), number] });
    }
  }
  for (const [field, { holder, numbers }] of holders) {
    const variable = cells.variableOf(code, holder, field, 'tags');
    forEachElement(encoder, variable, at, (index) => {
      const tags = read(variable, code.site(at), index);
      const marks = Array.from({ length: bytesOf(field.type) }, (_, byte) => {
        const mark = danglingMark(convert(binary(tags, '>>', 16 * byte), OBJECT_NUMBER), numbers);
        return binary(convert(mark, variable.type), '<<', 16 * byte);
      });
      code.assign(variable, balanced([tags, ...marks], '|', tags), at, index);
    });
  }
}

/** The number of the object, or that of no object if it is one of those that have ended. */
export function afterEnd(object: Expression, ended: readonly number[]): Expression {
  return binary(object, '|', danglingMark(object, ended));
}

export function forEachElement(
  { code }: Encoder,
  { length }: Variable,
  at: Span,
  step: (index?: Expression) => void,
): void {
  if (length === undefined) step();
  else repeatTimes(code, length, at, step);
}

/** The dangling number has every bit set, so it can be or-ed over any other. */
function danglingMark(object: Expression, ended: readonly number[]): Expression {
  const marks = ended.map((number) => keptIf(binary(object, '==', number), constant(DANGLING_OBJECT, OBJECT_NUMBER)));
  return balanced(marks, '|', constant(0, OBJECT_NUMBER));
}

function resize(encoder: Encoder, object: MemoryObject, size: Expression, at: Span): void {
  const variable = sizeVariable(encoder, object);
  if (!variable) return;
  const problem = beyond(`more than ${plural(object.size, 'byte')} ${object.size === 1 ? 'is' : 'are'} allocated here`);
  encoder.code.require(binary(size, '<=', object.size), problem, at);
  encoder.code.assign(variable, convert(size, variable.type), at);
}

/** Each allocation of a dynamic object has an input of bytes. */
function drawBytes(encoder: Encoder, object: MemoryObject, at: Span): void {
  const { code, cells, program } = encoder;
  const { of: original = object, ordinal = 0 } = object.instance ?? {};
  const drawFor = (allocation: number): void => {
    const input = cells.input(unsetBytesName(original, allocation));
    if (!input) return;
    const bound = Math.min(sizeOf(input), object.size);
    repeat(code, { times: constant(bound, U64), bound }, at, (count, offsets) => {
      const data = code.simple(read(input, code.site(at), count));
      writeSpot(encoder, { object, offset: convert(count, OFFSET), offsets, size: 1, at }, { data }, at);
    });
  };
  if (isOnHeap(object)) return drawFor(ordinal);
  const covered = program.coverage?.allocations.get(original.number) ?? 0;
  if (covered === 0) return;
  const counter = cells.internal(`${original.name}(allocations)`, COUNT, object);
  const count = read(counter, code.site(at));
  code.branch(binary(count, '<', covered), at, () => {
    search(
      encoder,
      count,
      Array.from({ length: covered }, (_, from) => ({ from, run: () => drawFor(from) })),
      at,
    );
    code.assign(counter, binary(count, '+', 1), at);
  });
}

function drawField(
  encoder: Encoder,
  object: MemoryObject,
  field: Field,
  earlier: Expression | undefined,
  at: Span,
): void {
  const { code, cells } = encoder;
  const variable = cells.variableOf(code, object, field, 'data');
  const input = cells.input(unsetName(object.instance?.of ?? object, field)) as Variable;
  const start = earlier ? binary(convert(earlier, U64), '*', field.length ?? 1) : constant(0, U64);
  forEachElement(encoder, variable, at, (index) => {
    const position = input.length === undefined ? undefined : binary(start, '+', index ?? 0);
    code.assign(variable, convert(read(input, code.site(at), position), variable.type), at, index);
  });
}
