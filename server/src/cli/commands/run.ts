import { watchSteps } from '../../witness/effect';
import type { Command } from 'commander';
import { DEFAULT_MAX_STEPS } from '../../interpreter/machine';
import type { Global, Program } from '../../ir/program';
import { run } from '../../interpreter/run';
import { formatValue } from '../../ir/types';
import { printable } from '../../support/text';
import { EXIT_CODE } from '../exit-code';
import { parseAssignments } from '../input/assignments';
import { loadProgram } from '../input/load';
import { loadSyntaxForShortRun } from '../input/syntax';
import { renderDiagnostic } from '../report/diagnostic';
import { Trace } from '../report/trace';
import { stderr, stdout } from '../terminal/output';
import { wholeNumber, widthOption } from './options';

interface RunFlags {
  readonly width?: number;
  readonly maxSteps: number;
  readonly trace?: boolean;
}

export function register(cli: Command, bundleDirectory: string): void {
  cli
    .command('run')
    .description('execute a program once, and print the final value of each global')
    .argument('<file>', "a file, or '-' for standard input")
    .argument('[name=value...]', "inputs, such as x=-3, k=0xff, b=true, a=1,2,3 or 'a[7]=1'; the rest are 0")
    .addOption(widthOption())
    .option('--max-steps <n>', 'give up after this many steps', wholeNumber(1), DEFAULT_MAX_STEPS)
    .option('--trace', 'print each step')
    .addHelpText('after', '\nExit codes: 0 finished, 2 error, 3 did not finish.')
    .action(async (file: string, assignments: string[], flags: RunFlags) => {
      const program = loadProgram(await loadSyntaxForShortRun(bundleDirectory), file, { width: flags.width });
      process.exitCode = program ? execute(file, program, assignments, flags) : EXIT_CODE.error;
    });
}

function execute(file: string, program: Program, assignments: readonly string[], flags: RunFlags): number {
  const { source, globals } = program;
  const inputs = parseAssignments(assignments, globals);
  const trace = flags.trace ? new Trace(source, stdout) : undefined;
  const outcome = run(program, inputs, {
    maxSteps: flags.maxSteps,
    watch: trace && watchSteps((step) => trace.add(step)),
  });
  trace?.finish();
  if (outcome.kind === 'finished') {
    stdout.writeLines(globals.map((global) => renderGlobal(global, outcome.globals.get(global.name) ?? [])));
    return 0;
  }
  const message =
    outcome.message +
    (outcome.kind === 'step-limit' && outcome.steps >= flags.maxSteps ? '; raise --max-steps to go on' : '');
  const location = source.locate(outcome.span);
  stderr.writeLines(
    renderDiagnostic(
      { file, source, style: stderr.style },
      { severity: 'error', code: outcome.kind, message, location },
    ),
  );
  return EXIT_CODE.unknown;
}

function renderGlobal({ name, type, length }: Global, values: readonly bigint[]): string {
  const shown = values.map((value) => formatValue(value, type)).join(', ');
  return `${printable(name)} = ${length === undefined ? shown : `[${shown}]`}`;
}
