// Finds the `opaque` statements that two alike runs reach equally often, with equal operands. Whatever the function,
// their results are equal too, so an encoding may take them from a public stream.
import { withOperandsFlowing } from '../ir/opaque';
import { observersOf } from '../ir/policy';
import type { Global, Program } from '../ir/program';
import type { Poll } from '../support/budget';
import { Subject } from '../engines/subject';
import { DependenceAnalysis } from '../engines/dependence/analysis';
import { inputsIn } from '../engines/dependence/summary';

export function withPublicResults(program: Program, poll: Poll): Program {
  if (!program.globals.some(({ role }) => role === 'results')) return program;
  const { system } = new Subject(withOperandsFlowing(program), undefined, poll);
  const summary = new DependenceAnalysis(system, undefined, poll).summaryOf(system.routines[0]);
  const secrets = new Set(
    observersOf(program).flatMap((observer) =>
      observer.secrets.flatMap(({ name, role }) => (role === 'results' ? [] : name)),
    ),
  );
  const isPublic = ({ name, role }: Global): boolean =>
    role === 'results' && !inputsIn(summary, summary.outputs.get(name) ?? 0n).some((input) => secrets.has(input));
  return {
    ...program,
    globals: program.globals.map((each) => (isPublic(each) ? { ...each, leftOpen: 'choice' } : each)),
  };
}
