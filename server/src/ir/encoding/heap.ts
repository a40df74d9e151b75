// Encodes the start and the end of instances on the heap.
import type { Span } from '../../support/source';
import { badFree, unsupported } from '../access';
import { binary, constant, FALSE, read, TRUE } from '../build';
import { isOnHeap } from '../dynamic';
import type { Expression, Variable } from '../expression';
import { NULL_OBJECT, OBJECT_NUMBER } from '../memory';
import { OFFSET } from '../types';
import { beyond, danglingProblem } from './checks';
import type { Encoder, Reference } from './encoder';
import { allocate } from './lifetimes';
import { counterType, freedFlag } from './liveness';
import { search } from './locate';

/** `object` and `offset` are the halves of its result. */
export function create(
  encoder: Encoder,
  number: number,
  size: Expression,
  { object, offset }: { readonly object?: Variable; readonly offset: Variable },
  at: Span,
): void {
  const { code, cells, pointsTo } = encoder;
  const instances = pointsTo.instancesOf(number);
  const counter = cells.internal(`${instances[0].name}(created)`, counterType(instances.length), instances[0]);
  const count = read(counter, code.site(at));
  code.require(
    binary(count, '<', instances.length),
    beyond(`a run allocates here more than ${instances.length} times`),
    at,
  );
  const alternatives = instances.map((instance, from) => ({
    from,
    run: () => {
      allocate(encoder, instance, at, size);
      if (object) code.assign(object, constant(instance.number, OBJECT_NUMBER), at);
    },
  }));
  search(encoder, count, alternatives, at);
  code.assign(offset, constant(0, OFFSET), at);
  code.assign(counter, binary(count, '+', 1), at);
}

export function destroy(
  encoder: Encoder,
  { object: number, offset, targets, at }: Reference,
  isCheckOnly = false,
): void {
  const { program, code } = encoder;
  const end = (each: number): void => {
    const object = program.objects?.get(each);
    const refusal = object?.unknownBecause ?? object?.refusal;
    if (refusal !== undefined) return code.require(FALSE, unsupported(refusal), at);
    if (!object && each !== NULL_OBJECT) return code.require(FALSE, danglingProblem(program), at);
    const mayEnd = !object || isOnHeap(object);
    code.require(mayEnd ? binary(offset, '==', 0) : FALSE, badFree(program.policy, object), at);
    if (object && mayEnd && !isCheckOnly) code.assign(freedFlag(encoder, object), TRUE, at);
  };
  const numbers = [...targets.keys()].sort((first, second) => first - second);
  search(
    encoder,
    number,
    numbers.map((from) => ({ from, run: () => end(from) })),
    at,
  );
}
