// The inputs that a `Coverage` adds to a program. Each time an object is allocated, each of its fields takes the next
// elements of a secret input of its own; a dynamic object has an input of bytes for each allocation instead.
import { lookup } from '../support/lookup';
import { baseType } from './addresses';
import { MAX_INSTANCES, NO_COVERAGE, type Coverage } from './coverage';
import { describeObject, isOnHeap } from './dynamic';
import { fieldsOf } from './fields';
import type { Field, MemoryObject } from './memory';
import { resultStreams } from './opaque';
import { MAIN, spanOf, type Global, type Program } from './program';
import type { State } from './state';
import { isPointer, OFFSET, U8 } from './types';

/** A read outside its object finds the element of this input that the low bits of its offset pick. */
export const OUTSIDE = '(outside)';
export const OUTSIDE_BYTES = 64;

export function unsetName({ name }: MemoryObject, { suffix }: Field): string {
  return `${name}${suffix}(unset)`;
}

/** For the instance of a dynamic object that so many others came before. */
export function unsetBytesName({ name }: MemoryObject, ordinal: number): string {
  return `${name}${ordinal > 0 ? ` #${ordinal + 1}` : ''}(unset)`;
}

export function basesName({ name }: MemoryObject): string {
  return `${name}(address)`;
}

export function withIndeterminates(program: Program, given: Partial<Coverage>): Program {
  const { objects, policy, procedures, streams } = program;
  const coverage = { ...NO_COVERAGE, ...given };
  const { allocations, bases, sizes, draws, outside } = coverage;
  if (!objects || Object.values(coverage).every((each) => (each instanceof Map ? each.size === 0 : !each)))
    return program;
  const level = policy.lattice.levels[policy.lattice.levels.length - 1];
  const secret = { level, leftOpen: 'indeterminate' } as const;
  const added: Global[] = [];
  for (const [number, count] of allocations) {
    const object = lookup(objects, number);
    const inputs = object.isDynamic ? unsetBytes(object, count, sizes.get(number) ?? 1) : unsetFields(object, count);
    for (const input of inputs) added.push({ ...secret, ...input, span: object.span });
  }
  for (const [number, count] of bases) {
    const object = lookup(objects, number);
    const [name, type] = [basesName(object), baseType(object)];
    added.push({ name, type, ...lengthOf(count), level, leftOpen: 'choice', span: object.span });
  }
  for (const [name, count] of draws) {
    const stream = streams?.get(name);
    const role = stream ? 'stream' : 'results';
    added.push({ ...(stream ?? lookup(resultStreams(program), name)), ...lengthOf(count), role });
  }
  if (outside) {
    const main = lookup(procedures, MAIN);
    const words = { subject: 'what a read finds outside its object', advice: 'check the index or the length first' };
    added.push({ ...secret, name: OUTSIDE, type: U8, length: OUTSIDE_BYTES, words, span: spanOf(main, main.site) });
  }
  return { ...program, globals: [...program.globals, ...added], coverage };
}

/** Enough for the inputs that a state gives. */
export function coverageOf({ objects, streams }: Program, inputs: State): Coverage {
  const [allocations, bases, sizes] = [0, 1, 2].map(() => new Map<number, number>());
  const draws = new Map<string, number>();
  const note = <K>(counts: Map<K, number>, key: K, count?: number): void => void (count && counts.set(key, count));
  for (const object of objects?.values() ?? []) {
    const { number, isDynamic, owner } = object;
    note(bases, number, inputs.get(basesName(object))?.length);
    for (let ordinal = 0; isDynamic && ordinal < MAX_INSTANCES; ordinal++) {
      const bytes = inputs.get(unsetBytesName(object, ordinal));
      note(allocations, number, bytes && ordinal + 1);
      note(sizes, number, bytes?.length);
    }
    for (const field of owner === undefined || isDynamic ? [] : fieldsOf(object))
      note(allocations, number, (inputs.get(unsetName(object, field))?.length ?? 0) / (field.length ?? 1));
  }
  for (const name of streams?.keys() ?? []) note(draws, name, inputs.get(name)?.length);
  return { ...NO_COVERAGE, allocations, bases, sizes, draws, outside: inputs.has(OUTSIDE) };
}

type Unset = Pick<Global, 'name' | 'type' | 'length' | 'words'>;

function lengthOf(count: number): Pick<Global, 'length'> {
  return count > 1 ? { length: count } : {};
}

function unsetFields(object: MemoryObject, count: number): Unset[] {
  return fieldsOf(object).map((field) => ({
    name: unsetName(object, field),
    type: isPointer(field.type) ? OFFSET : field.type,
    ...((field.length !== undefined || count > 1) && { length: (field.length ?? 1) * count }),
    words: wordsFor(object, field),
  }));
}

function unsetBytes(object: MemoryObject, count: number, length: number): Unset[] {
  const advice = isOnHeap(object)
    ? 'it holds whatever the heap held, so clear it first, with memset or calloc'
    : `it holds whatever the stack held, so clear '${object.shortName}' first, with memset`;
  const words = { subject: `the unset part of ${describeObject(object)}`, advice };
  return Array.from({ length: count }, (_, at) => ({ name: unsetBytesName(object, at), type: U8, length, words }));
}

function wordsFor({ shortName, parts }: MemoryObject, { suffix, isPadding }: Field): Global['words'] {
  const isScalar = parts.length === 1 && parts[0].kind === 'field' && parts[0].length === undefined;
  const remedy = isScalar ? `give '${shortName}' a value` : `clear '${shortName}' first, with memset or '= {}'`;
  return {
    subject: isPadding
      ? `the padding of '${shortName}'`
      : `the unset ${isScalar ? '' : 'part of '}'${shortName}${suffix}'`,
    advice: `it holds whatever the stack held, so ${remedy}`,
  };
}
