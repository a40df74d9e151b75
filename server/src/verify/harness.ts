// A harness that marks nothing as secret would pass with nothing checked.
import { limitOf } from '../engines/limits';
import type { Resources } from '../engines/resources';
import { run } from '../interpreter/run';
import { unsupported } from '../ir/access';
import { FALSE } from '../ir/build';
import { isAdmitted } from '../ir/policy';
import type { Procedure, Program, Statement } from '../ir/program';
import { rewritten, statementsIn } from '../ir/statements';
import type { Diagnostic } from '../support/diagnostic';
import type { VerifyOptions } from './options';
import type { CheckResult } from './result';
import { Search } from './search';

const RUN_STEPS = 200_000_000;
const NO_MARK =
  "this harness marks nothing as secret, so nothing was checked: use VALGRIND_MAKE_MEM_UNDEFINED or '// twinrun: secret key[32]', and -D if an #if leaves the marks out";
const NOT_REACHED =
  "no run of this harness marks a byte as secret, so nothing was checked: see whether 'main' ends before this mark, or its length is 0";
const UNDECIDED = 'could not tell whether any run of this harness marks a byte as secret';

/** Takes back a "secure" unless some run reaches a mark. */
export function requireSecret(
  program: Program,
  result: CheckResult,
  options: VerifyOptions,
  resources: Resources,
): CheckResult {
  const [first] = [...(program.streams?.values() ?? [])].filter(({ isMark }) => isMark);
  if (result.verdict !== 'secure' && (first || result.verdict !== 'unknown')) return result;
  const isReached = first ? reachesMark(program, options, resources) : false;
  if (isReached) return result;
  const reason: Diagnostic = {
    severity: isReached === false ? 'error' : 'warning',
    code: 'no-secret',
    message: isReached === undefined ? UNDECIDED : first ? NOT_REACHED : NO_MARK,
    ...(first && { location: program.source.locate(first.span) }),
  };
  const diagnostics = [reason, ...result.diagnostics.filter(({ code }) => code !== reason.code)];
  return { ...result, verdict: isReached === false ? 'error' : 'unknown', decidedBy: undefined, diagnostics };
}

/** No run of a secure program reaches what is unsupported, so only a mark stops one in that way. */
function reachesMark(program: Program, options: VerifyOptions, resources: Resources): boolean | undefined {
  const stopping = stoppedAtMarks(program);
  try {
    const zeros = new Map<string, bigint[]>();
    const { poll } = resources;
    if (isAdmitted(program, zeros) && run(stopping, zeros, { maxSteps: RUN_STEPS, poll }).kind === 'unsupported')
      return true;
    const search = new Search(stopping, options, resources);
    search.run();
    const { verdict } = search.findings;
    return verdict === 'unknown' ? undefined : verdict === 'error';
  } catch (error) {
    limitOf(error);
    return undefined;
  }
}

function stoppedAtMarks(program: Program): Program {
  const isMark = (each: Statement): boolean =>
    each.kind === 'draw' && program.streams?.get(each.stream)?.isMark === true;
  const stop = (each: Statement): Statement[] => [
    isMark(each) ? { kind: 'require', condition: FALSE, ...unsupported('a secret is marked'), site: each.site } : each,
  ];
  const stopped = (procedure: Procedure): Procedure =>
    statementsIn(procedure.body).some(isMark) ? { ...procedure, body: rewritten(procedure.body, stop) } : procedure;
  return { ...program, procedures: new Map([...program.procedures].map(([name, each]) => [name, stopped(each)])) };
}
