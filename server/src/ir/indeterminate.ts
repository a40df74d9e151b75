// Indeterminate bytes as secret inputs. Each time an object is allocated, each of its fields takes the next elements of
// an input of its own. A run may allocate any number of times, so a program has these inputs only up to a `Coverage`;
// past it the interpreter takes zeros, and an encoding stops the runs that use them.
import type { State } from './state';
import { lookup } from '../support/lookup';
import { fieldsOf } from './fields';
import type { Field, MemoryObject } from './memory';
import { MAIN, spanOf, type Global, type Program } from './program';
import { isPointer, OFFSET, U8 } from './types';

export interface Coverage {
  /** By object: how many of its allocations have inputs. */
  readonly allocations: ReadonlyMap<number, number>;
  /** Whether there is an input for what reads outside their objects find. */
  readonly outside: boolean;
}

export const NO_COVERAGE: Coverage = { allocations: new Map(), outside: false };

/** A read outside its object finds the element of this input that the low bits of its offset pick. */
export const OUTSIDE = '(outside)';
export const OUTSIDE_BYTES = 64;

export function unsetName({ name }: MemoryObject, { suffix }: Field): string {
  return `${name}${suffix}(unset)`;
}

export function withIndeterminates(program: Program, { allocations, outside }: Coverage): Program {
  const { objects, policy, procedures } = program;
  if (!objects || (allocations.size === 0 && !outside)) return program;
  const secret = { level: policy.lattice.levels[policy.lattice.levels.length - 1], leftOpen: 'indeterminate' } as const;
  const added = [...allocations].flatMap(([number, count]) => {
    const object = lookup(objects, number);
    return fieldsOf(object).map((field): Global => ({
      ...secret,
      name: unsetName(object, field),
      type: isPointer(field.type) ? OFFSET : field.type,
      ...((field.length !== undefined || count > 1) && { length: (field.length ?? 1) * count }),
      words: wordsFor(object, field),
      span: object.span,
    }));
  });
  if (outside) {
    const main = lookup(procedures, MAIN);
    const words = { subject: 'what a read finds outside its object', advice: 'check the index or the length first' };
    added.push({ ...secret, name: OUTSIDE, type: U8, length: OUTSIDE_BYTES, words, span: spanOf(main, main.site) });
  }
  return { ...program, globals: [...program.globals, ...added] };
}

/** Enough for the inputs that a state gives. */
export function coverageOf({ objects }: Program, inputs: State): Coverage {
  const allocations = new Map<number, number>();
  for (const object of objects?.values() ?? []) {
    for (const field of object.owner === undefined ? [] : fieldsOf(object)) {
      const values = inputs.get(unsetName(object, field));
      if (values) allocations.set(object.number, values.length / (field.length ?? 1));
    }
  }
  return { allocations, outside: inputs.has(OUTSIDE) };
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
