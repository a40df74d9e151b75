// What the encoding keeps of an instance beside its bytes. A pointer to the heap may sit in any caller's variables,
// where a `destroy` cannot mark it, so each use asks whether its instance has ended.
import { balanced, binary, constant, convert, keptIf, read } from '../build';
import { isOnHeap } from '../dynamic';
import type { Expression, Variable } from '../expression';
import { DANGLING_OBJECT, OBJECT_NUMBER, type MemoryObject } from '../memory';
import { ANY } from '../points-to/strided-interval';
import { BOOL, unsignedType, type ScalarType } from '../types';
import type { Encoder, SplitPointer } from './encoder';

/** Holds each number up to and with `most`. */
export function counterType(most: number): ScalarType {
  return unsignedType(Math.max(2, 32 - Math.clz32(most)));
}

export function freedFlag({ cells }: Encoder, object: MemoryObject): Variable {
  return cells.internal(`${object.name}(freed)`, BOOL, object);
}

/** Absent if the instance always fills its object. */
export function sizeVariable({ cells }: Encoder, object: MemoryObject): Variable | undefined {
  if (object.instance?.hasExactSize !== false) return undefined;
  return cells.internal(`${object.name}(size)`, counterType(object.size), object);
}

export function sizeOfInstance(encoder: Encoder, object: MemoryObject, type: ScalarType): Expression {
  const variable = sizeVariable(encoder, object);
  return variable ? convert(read(variable, encoder.procedure.site), type) : constant(object.size, type);
}

/** The pointer, but dangling if its instance on the heap has ended. */
export function current<P extends Omit<SplitPointer, 'offset'>>(encoder: Encoder, pointer: P): P {
  const { pointsTo, procedure } = encoder;
  const { object, targets } = pointer;
  const cases = pointsTo
    .objectsIn(targets)
    .filter(([each]) => isOnHeap(each) && pointsTo.destroyed.has(each.number))
    .map(([each]) => binary(binary(object, '==', each.number), '&', read(freedFlag(encoder, each), procedure.site)));
  if (cases.length === 0) return pointer;
  const mark = keptIf(balanced(cases, '|', cases[0]), constant(DANGLING_OBJECT, OBJECT_NUMBER));
  return { ...pointer, object: binary(object, '|', mark), targets: new Map(targets).set(DANGLING_OBJECT, ANY) };
}

/** The number that the pointer's object has in the program itself. */
export function originalNumber(encoder: Encoder, pointer: Omit<SplitPointer, 'offset'>): Expression {
  const { object, targets } = current(encoder, pointer);
  const changes = encoder.pointsTo
    .objectsIn(targets)
    .flatMap(([{ number, instance }]) =>
      instance?.ordinal
        ? keptIf(binary(object, '==', number), constant(number ^ instance.of.number, OBJECT_NUMBER))
        : [],
    );
  return balanced([object, ...changes], '^', object);
}
