import { programOf, ready } from '../../server/test/support/compile';
import { type Case, casesIn } from '../cases';
import { AUTO_SECONDS, measure } from '../checker/measure';
import type { Run } from '../run';
import { hornClauses } from './horn';
import { type Comparison, comparisonReport } from './report';
import { type Answer, isVerdict, solve, z3Version } from './solver';

const LIMIT_SECONDS = 60;
const ENCODING_CHECK_SECONDS = 5;
const PROCESSES = 2;
/** An answer this quick is timed again, with nothing running beside it. */
const RETIME_UNDER_MS = 2000;

interface Problem extends Case {
  readonly clauses: string;
}

export async function benchmarkZ3(run: Run): Promise<string> {
  const version = z3Version();
  if (!version) return "Missing: Z3 (PyPI's z3-solver). Put `z3` on the PATH, or its path in the variable `Z3`.";
  await ready();
  const unencoded: string[] = [];
  const problemsIn = (...folders: string[]): Problem[] =>
    casesIn(...folders).flatMap((stated) => {
      if (stated.verdict === 'error' || !run.includes(stated.name)) return [];
      const clauses = hornClauses(programOf(stated.text));
      if (clauses === undefined) unencoded.push(stated.name);
      return clauses === undefined ? [] : [{ ...stated, clauses }];
    });
  const checks = await checkEncoding(run, problemsIn('core', 'policy'));
  const comparisons = await compare(run, problemsIn('paper', 'scale', 'exact'));
  return [
    `${version}, with Spacer, on the contracted composition (under \`ct\`, the lockstep product) as Horn clauses over bit vectors. ` +
      `Its limit is ${run.limit(LIMIT_SECONDS)} s; ours, in \`auto\`, is the same where it decides and ${run.limit(AUTO_SECONDS)} s elsewhere. ` +
      "Neither time holds the start of a process. Z3's runs from the clauses to a verdict; ours from the text to every leak and its witness. " +
      'Where Z3 takes too long to be repeated, its one time serves as the warm time too. ' +
      "This measures Spacer alone: Z3's plain solver can decide a program with no loop or call that Spacer does not.",
    ...comparisonReport(comparisons),
    ...checks,
    ...(unencoded.length > 0
      ? [`Left out, since Horn clauses cannot say that a run finishes, as \`ts\` needs: ${unencoded.join(', ')}.`]
      : []),
  ].join('\n\n');
}

/** On the small programs that cover the language and the policies. */
async function checkEncoding(run: Run, problems: readonly Problem[]): Promise<string[]> {
  if (problems.length === 0) return [];
  const seconds = run.limit(ENCODING_CHECK_SECONDS);
  const answers = await solveAll(run, problems, seconds);
  const agreeing = problems.filter(({ verdict }, index) => answers[index].verdict === verdict);
  const open = problems.filter((_, index) => !isVerdict(answers[index])).map(({ name }) => name);
  return [
    `As a check of the encoding, Z3 gives the stated answer for ${agreeing.length} of ${problems.length} cases in core/ and policy/.` +
      (open.length > 0 ? ` It gives none within ${seconds} s for ${open.join(', ')}.` : ''),
  ];
}

/** Both sides are held to the stated answer, so they cannot disagree without failing the run. */
async function compare(run: Run, problems: readonly Problem[]): Promise<Comparison[]> {
  const seconds = run.limit(LIMIT_SECONDS);
  const answers = await solveAll(run, problems, seconds);
  const comparisons: Comparison[] = [];
  for (const [index, problem] of problems.entries()) {
    let z3 = answers[index];
    const timeoutSeconds = isVerdict(z3) ? seconds : run.limit(AUTO_SECONDS);
    if (isVerdict(z3) && z3.cold < RETIME_UNDER_MS) {
      const alone = await answerFor(run, problem, seconds, true);
      if (isVerdict(alone)) z3 = alone;
    }
    comparisons.push({ name: problem.name, z3, ours: measure(run, problem.name, problem, { timeoutSeconds }) });
  }
  return comparisons;
}

async function solveAll(run: Run, problems: readonly Problem[], seconds: number): Promise<Answer[]> {
  const answers: Answer[] = [];
  const queue = problems.entries();
  const work = async (): Promise<void> => {
    for (const [index, problem] of queue) answers[index] = await answerFor(run, problem, seconds);
  };
  await Promise.all(Array.from({ length: PROCESSES }, work));
  return answers;
}

async function answerFor(
  run: Run,
  { name, clauses, verdict }: Problem,
  seconds: number,
  repeat = false,
): Promise<Answer> {
  run.progress(`${name} in Z3`);
  const answer = await solve(clauses, seconds, { repeat });
  if (answer.verdict === 'rejected') run.fail(name, `Z3 rejects the clauses: ${answer.message}`);
  if (isVerdict(answer) && answer.verdict !== verdict) run.fail(name, `Z3 says ${answer.verdict}, not ${verdict}`);
  return answer;
}
