// An encoding takes each result of an `opaque` statement from a stream, so that what it proves holds for every function.
import { memoize } from '../support/lookup';
import { spanOf, type Procedure, type Program, type Statement, type Stream } from './program';
import { forEachStatement } from './statements';

export type Opaque = Extract<Statement, { kind: 'opaque' }>;

const streams = new WeakMap<Program['procedures'], ReadonlyMap<string, Stream>>();

export function resultsName(procedure: Procedure, { name, site, target }: Opaque): string {
  return `${name}(${target.type.name} results in ${procedure.name} at ${site})`;
}

/** By name. Nothing is known of their values, so they are secret until their operands are shown to be public. */
export function resultStreams({ procedures, objects, policy }: Program): ReadonlyMap<string, Stream> {
  return memoize(streams, procedures, () => {
    const found = new Map<string, Stream>();
    const level = policy.lattice.levels[policy.lattice.levels.length - 1];
    for (const procedure of objects ? procedures.values() : []) {
      forEachStatement(procedure.body, (statement) => {
        if (statement.kind !== 'opaque') return;
        const [name, span] = [resultsName(procedure, statement), spanOf(procedure, statement.site)];
        found.set(name, { name, type: statement.target.type, level, leftOpen: 'indeterminate', span });
      });
    }
    return found;
  });
}

export function hasOpaque(program: Program): boolean {
  return resultStreams(program).size > 0;
}
