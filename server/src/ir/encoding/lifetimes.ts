// Encodes the start and the end of automatic objects. All the instances of an object share its variables, so when one
// ends, each pointer to it is marked as dangling, and can never be taken for a pointer to the next.
import type { Span } from '../../support/source';
import { balanced, binary, constant, convert, keptIf, read } from '../build';
import type { Expression, Variable } from '../expression';
import { fieldsOf } from '../fields';
import { unsetName } from '../indeterminate';
import { DANGLING_OBJECT, OBJECT_NUMBER, type Field, type MemoryObject } from '../memory';
import { bytesOf, U64, unsignedType } from '../types';
import { PLANES } from './cells';
import type { Encoder } from './encoder';
import { repeatTimes } from './repeat';

const COUNT = unsignedType(32);

/** Takes the object's bytes from its inputs while they last, and after that flags them as unset. */
export function allocate(encoder: Encoder, object: MemoryObject, at: Span): void {
  const { code, cells } = encoder;
  const fields = fieldsOf(object);
  const reset = (isUnset: boolean): void => {
    for (const field of fields) {
      for (const plane of PLANES.filter((each) => cells.has(object, field, each))) {
        const variable = cells.variableOf(code, object, field, plane);
        code.fill(variable, constant(plane === 'unset' && isUnset ? -1 : 0, variable.type), at);
      }
    }
  };
  const first = fields.length > 0 ? cells.input(unsetName(object, fields[0])) : undefined;
  if (!first) return reset(true);
  const counter = cells.internal(`${object.name}(allocations)`, COUNT, object);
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
  const { code, cells, pointsTo, procedure } = encoder;
  const holders = new Map<Field, { holder: MemoryObject; numbers: number[] }>();
  for (const { number } of objects) {
    for (const [field, holder] of pointsTo.holders.get(number) ?? []) {
      const isOwn = holder.owner === procedure.name;
      if (isOwn ? isReturn : cells.isLocal(holder)) continue;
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

function drawField(
  encoder: Encoder,
  object: MemoryObject,
  field: Field,
  earlier: Expression | undefined,
  at: Span,
): void {
  const { code, cells } = encoder;
  const variable = cells.variableOf(code, object, field, 'data');
  const input = cells.input(unsetName(object, field)) as Variable;
  const start = earlier ? binary(convert(earlier, U64), '*', field.length ?? 1) : constant(0, U64);
  forEachElement(encoder, variable, at, (index) => {
    const position = input.length === undefined ? undefined : binary(start, '+', index ?? 0);
    code.assign(variable, read(input, code.site(at), position), at, index);
  });
}
