// The program as abstract interpretation takes it to prove erasure: fills of no bytes mark what it has to know of.
import { addressOf, constant, NULL, read } from '../build';
import type { Expression } from '../expression';
import type { Procedure, Program, Statement } from '../program';
import { callIn, rewritten } from '../statements';
import { U64, U8 } from '../types';
import { writesBeforeBarriers } from './barriers';
import { endingsAt, proceduresReaching, withoutOutputs } from './lifetimes';
import { unsetTransfers } from './unset';

/** The object at the mark's address has just started or is about to end, or else a call comes next. */
export type Mark = { readonly kind: 'start' | 'end' } | { readonly kind: 'call'; readonly callee: string };

export interface Marked {
  readonly program: Program;
  readonly marks: ReadonlyMap<Statement, Mark>;
}

export function withMarks(program: Program): Marked {
  const marks = new Map<Statement, Mark>();
  const freeing = proceduresReaching(program, ({ kind }) => kind === 'destroy');
  const hollow = new Set<Statement>(
    unsetTransfers(program).flatMap(({ statement }) => (statement.kind === 'copy' ? statement : [])),
  );
  const marked = (procedure: Procedure): Procedure => {
    const kept = writesBeforeBarriers(procedure, freeing, hollow);
    const body = rewritten(procedure.body, (statement): Statement[] => {
      const { site } = statement;
      const markAt = (address: Expression, mark: Mark): Statement => {
        const [value, length] = [constant(0, U8), constant(0, U64)];
        const fill: Statement = { kind: 'fill', to: { address, isKept: true }, value, length, site };
        marks.set(fill, mark);
        return fill;
      };
      if ('to' in statement && (kept.has(statement) || hollow.has(statement)))
        return [{ ...statement, to: { ...statement.to, isKept: kept.has(statement) } }];
      const callee = callIn(statement)?.callee;
      if (callee !== undefined) return [markAt(NULL, { kind: 'call', callee }), statement];
      if ((statement.kind === 'allocate' || statement.kind === 'create') && program.erased?.has(statement.object)) {
        if (statement.kind === 'create') return [statement, markAt(read(statement.target, site), { kind: 'start' })];
        // If it is alive already, the bytes that it forgets are still there.
        const pointer = addressOf(statement.object);
        return [markAt(pointer, { kind: 'end' }), statement, markAt(pointer, { kind: 'start' })];
      }
      const endings = endingsAt(program, procedure, statement);
      return [...endings.map(({ pointer }) => markAt(pointer, { kind: 'end' })), withoutOutputs(statement)];
    });
    return { ...procedure, body, unwinding: undefined };
  };
  const procedures = new Map([...program.procedures].map(([name, procedure]) => [name, marked(procedure)]));
  return { program: { ...program, procedures, policy: { ...program.policy, property: 'ti' } }, marks };
}
