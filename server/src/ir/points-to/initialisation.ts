// Finds the fields that the statements right after an `allocate` leave unset. The others need no watching.
import { known, knownObject, offsetOf } from '../build';
import { fieldsOf } from '../fields';
import { accessesOf, isWrite, storedType, type ByteRange, type Field, type MemoryObject } from '../memory';
import type { Statement } from '../program';
import { complement } from '../ranges';
import { usesMemory } from '../statements';
import { bytesOf } from '../types';
import { fieldsTouched } from './footprint';
import { exactly } from './strided-interval';

/** The object is allocated by the statement at `position` of the block. */
export function fieldsLeftUnset(object: MemoryObject, block: readonly Statement[], position: number): Field[] {
  if (object.isDynamic) return fieldsOf(object);
  const { number } = object.instance?.of ?? object;
  const set: ByteRange[] = [];
  let mayBeRead = false;
  for (let next = position + 1; next < block.length && !mayBeRead; next++) {
    const statement = block[next];
    if (statement.kind === 'require' || (statement.kind === 'assign' && statement.value.kind !== 'call')) continue;
    if (!usesMemory(statement)) break;
    const accesses = accessesOf(statement);
    mayBeRead = accesses.some(
      ({ address }, at) => !isWrite(statement, at) && (knownObject(address) ?? number) === number,
    );
    if (mayBeRead || !isWrite(statement, 0) || knownObject(accesses[0].address) !== number) continue;
    const start = known(offsetOf(accesses[0].address));
    const length =
      'length' in statement ? known(statement.length) : statement.kind === 'store' && bytesOf(storedType(statement));
    if (start !== undefined && length && !(statement.kind === 'copy' && statement.padding))
      set.push({ start: Number(start), end: Number(start) + Number(length) });
  }
  return complement(set, object.size).flatMap(({ start, end }) =>
    fieldsTouched(object.parts, exactly(start), end - start),
  );
}
