// An encoding takes each result of an `opaque` statement from a stream, so that what it proves holds for every function.
import { lookup, memoize } from '../support/lookup';
import { balanced, convert, read, unary } from './build';
import { spanOf, type Global, type Procedure, type Program, type Statement, type Stream } from './program';
import { forEachStatement, rewritten } from './statements';

export type Opaque = Extract<Statement, { kind: 'opaque' }>;

const streams = new WeakMap<Program['procedures'], ReadonlyMap<string, Stream>>();
const drawing = new WeakMap<Program, Program>();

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

/** The program as its encoding has it: each result is drawn from the input of its `resultsName`. */
export function withResultsDrawn(program: Program): Program {
  if (!hasOpaque(program)) return program;
  return memoize(drawing, program, () =>
    replacing(program, (stream, { target, site }) => [{ kind: 'draw', target, stream, site }]),
  );
}

/**
 * For an analysis of dependence. Each result depends on its operands, and a global of its `resultsName` on all the
 * results so far. That global is also what keeps a result from being folded to a constant.
 */
export function withOperandsFlowing(program: Program): Program {
  if (!hasOpaque(program)) return program;
  const sums = new Map<string, Global>();
  const variant = replacing(program, (name, { target, operands, site }) => {
    const { type } = target;
    const sum = memoize(sums, name, () => ({ ...lookup(resultStreams(program), name), initial: [0n], isHidden: true }));
    const value = balanced(
      [unary('~', read(sum, site)), ...operands.map((each) => convert(each, type))],
      '^',
      read(sum, site),
    );
    return [
      { kind: 'assign', target: sum, value, site, targetSite: site },
      { kind: 'assign', target, value: read(sum, site), site, targetSite: site },
    ];
  });
  return { ...variant, globals: [...program.globals.filter(({ role }) => role !== 'results'), ...sums.values()] };
}

function replacing(program: Program, replace: (results: string, statement: Opaque) => Statement[]): Program {
  const procedures = [...program.procedures].map(([name, procedure]): [string, Procedure] => {
    const body = rewritten(procedure.body, (each) =>
      each.kind === 'opaque' ? replace(resultsName(procedure, each), each) : [each],
    );
    return [name, { ...procedure, body }];
  });
  return { ...program, procedures: new Map(procedures) };
}
