// Gives each instance that the coverage allows an object of its own, of a fixed size. On the heap, the n-th `create`
// takes the n-th of them, and none is used twice. An automatic object that recursion needs several of has a stack of them.
import { lookup } from '../../support/lookup';
import type { Poll } from '../../support/budget';
import { known } from '../build';
import { MAX_INSTANCE_BYTES, NO_COVERAGE } from '../coverage';
import { isOnHeap, withSize } from '../dynamic';
import { DANGLING_OBJECT, type MemoryObject } from '../memory';
import { PointsTo } from '../points-to/analysis';
import type { Program } from '../program';
import { forEachStatement } from '../statements';

export function withInstances(program: Program, poll?: Poll): Program {
  const { instances, sizes } = program.coverage ?? NO_COVERAGE;
  const originals = [...(program.objects?.values() ?? [])];
  if (instances.size === 0 && !originals.some(({ isDynamic }) => isDynamic)) return program;
  const constants = constantSizes(program);
  const objects = new Map<number, MemoryObject>();
  let lastNumber = originals.reduce((most, { number }) => Math.max(most, number), 0);
  for (const object of originals) {
    const { number, name, isDynamic } = object;
    const isMany = instances.has(number) && (isOnHeap(object) || PointsTo.of(program, poll).escaping.has(number));
    if (!isDynamic && !isMany) {
      objects.set(number, object);
      continue;
    }
    const exactSize = isDynamic ? constants.get(number) : object.size;
    const layout = isDynamic ? withSize(object, exactSize ?? sizes.get(number) ?? object.size) : object;
    const count = isMany ? Math.min(lookup(instances, number), DANGLING_OBJECT - lastNumber) : 1;
    for (let ordinal = 0; ordinal < count; ordinal++) {
      const own = ordinal === 0 ? { number } : { number: ++lastNumber, name: `${name} #${ordinal + 1}` };
      const instance = { of: object, ordinal, hasExactSize: exactSize !== undefined };
      objects.set(own.number, { ...layout, ...own, parts: structuredClone(layout.parts), instance });
    }
  }
  // An analysis is remembered under its procedures.
  return { ...program, objects, procedures: new Map(program.procedures) };
}

/** By dynamic object, the size that all of its instances have, if the text tells. */
function constantSizes({ procedures }: Program): Map<number, number | undefined> {
  const sizes = new Map<number, number | undefined>();
  for (const { body } of procedures.values()) {
    forEachStatement(body, (statement) => {
      if (!('size' in statement) || !statement.size) return;
      const size = Number(known(statement.size) ?? Infinity);
      const isSole =
        size <= MAX_INSTANCE_BYTES && (!sizes.has(statement.object) || sizes.get(statement.object) === size);
      sizes.set(statement.object, isSole ? size : undefined);
    });
  }
  return sizes;
}
