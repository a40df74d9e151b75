// A harness that marks nothing as secret would pass with nothing checked.
import { limitOf } from '../engines/limits';
import type { Resources } from '../engines/resources';
import { run } from '../interpreter/run';
import { unsupported } from '../ir/access';
import { FALSE } from '../ir/build';
import { isAdmitted } from '../ir/policy';
import type { Program } from '../ir/program';
import type { Diagnostic } from '../support/diagnostic';
import { exerciseOf, RUN_STEPS, withMarksReplaced, type Trial } from './harness-runs';
import type { VerifyOptions } from './options';
import type { CheckResult } from './result';
import { Search } from './search';

const NO_MARK =
  "this harness marks nothing as secret, so nothing was checked: use VALGRIND_MAKE_MEM_UNDEFINED or '// twinrun: secret key[32]', and -D if an #if leaves the marks out";
const NOT_REACHED =
  "no run of this harness marks a byte as secret, so nothing was checked: see whether 'main' ends before this mark, or its length is 0";
const UNDECIDED = 'could not tell whether any run of this harness marks a byte as secret';
const SKIPPED = 'no run that was tried reaches this mark, so the code that it is meant for may not be checked';
const DOUBTS = {
  unread:
    "no run that was tried reads a byte that this harness marks, so it may check nothing: see whether 'main' ends early, as it gets no arguments, or overwrites or reveals the bytes",
  failing:
    "no run that was tried ends with status 0, so this harness may stop before the code that it is meant to check: 'main' gets no arguments",
  untried: 'could not tell within the limits whether any run of this harness reads a byte that it marks',
};

/** Takes back a "secure" unless some run reaches a mark, and warns unless one makes use of it. */
export function requireSecret(
  program: Program,
  result: CheckResult,
  options: VerifyOptions,
  resources: Resources,
): CheckResult {
  const [first] = [...(program.streams?.values() ?? [])].filter(({ isMark }) => isMark);
  if (result.verdict !== 'secure' && (first || result.verdict !== 'unknown')) return result;
  const { exercise, unreached } = first ? tried(program, resources) : ({ exercise: 'unread', unreached: [] } as const);
  if (exercise === 'complete') {
    const doubts = unreached.map(({ span }): Diagnostic => ({
      severity: 'warning',
      code: 'no-secret',
      message: SKIPPED,
      location: program.source.locate(span),
    }));
    return { ...result, diagnostics: [...result.diagnostics, ...doubts] };
  }
  const isReached = first ? exercise === 'failing' || reachesMark(program, options, resources) : false;
  if (isReached) {
    const location = program.source.locate(first.span);
    const doubt: Diagnostic = { severity: 'warning', code: 'no-secret', message: DOUBTS[exercise], location };
    return { ...result, diagnostics: [...result.diagnostics, doubt] };
  }
  const reason: Diagnostic = {
    severity: isReached === false ? 'error' : 'warning',
    code: 'no-secret',
    message: isReached === undefined ? UNDECIDED : first ? NOT_REACHED : NO_MARK,
    ...(first && { location: program.source.locate(first.span) }),
  };
  const diagnostics = [reason, ...result.diagnostics.filter(({ code }) => code !== reason.code)];
  return { ...result, verdict: isReached === false ? 'error' : 'unknown', decidedBy: undefined, diagnostics };
}

function tried(program: Program, { poll }: Resources): Trial | { exercise: 'untried'; unreached: [] } {
  try {
    return exerciseOf(program, poll);
  } catch (error) {
    limitOf(error);
    return { exercise: 'untried', unreached: [] };
  }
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
  return withMarksReplaced(program, ({ site }) => [
    { kind: 'require', condition: FALSE, ...unsupported('a secret is marked'), site },
  ]);
}
