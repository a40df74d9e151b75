import type { SafeRange } from '../engines/symbolic/stops';
import type { Interruption } from '../interpreter/machine';
import type { Program } from '../ir/program';
import type { State } from '../ir/state';
import type { Diagnostic } from '../support/diagnostic';
import { nameOfElement } from '../witness/memory-text';
import { describeInputs } from './inputs-text';

/** For a run that does something undefined or unsupported: where, on which inputs, and what would rule it out. */
export function hazardError(
  program: Program,
  { kind, span, message, problem }: Interruption,
  inputs: State,
  safeRange?: SafeRange,
): Diagnostic {
  const location = program.source.locate(span);
  const when = describeInputs(program, inputs);
  return kind === 'undefined'
    ? {
        severity: 'error',
        code: 'undefined-behaviour',
        message: `${message} ${when}; ${remedyFor(program, problem, safeRange)}`,
        location,
      }
    : {
        severity: 'error',
        code: 'unsupported',
        message: `${message}; it is reached ${when}`,
        location,
        ...(problem?.isMistake && { isMistake: true }),
      };
}

function remedyFor(program: Program, problem: Interruption['problem'], safeRange?: SafeRange): string {
  const { object, bytes = 0 } = problem?.reach ?? {};
  const size =
    object?.sizedAs !== undefined && object.elementSize
      ? `a size of at least '${object.sizedAs}[${Math.ceil(bytes / object.elementSize)}]'`
      : undefined;
  const assumption = safeRange && `'assume ${conditionFor(program, safeRange)}'`;
  if (assumption)
    return `if no caller does this, ${assumption}${size ? `, or a larger size for '${object?.sizedAs}',` : ''} would rule it out`;
  return size ? `${size} would take it in` : `if no caller does this, rule it out with 'assume'`;
}

function conditionFor(program: Program, { input, element, limit }: SafeRange): string {
  const name = input.length === undefined ? input.name : nameOfElement(program, input.name, element);
  if (limit === 1n) return `${name} == 0`;
  if (!input.type.signed) return `${name} < ${limit}`;
  return limit >= 2n ** BigInt(input.type.bits - 1) ? `${name} >= 0` : `${name} >= 0 && ${name} < ${limit}`;
}
