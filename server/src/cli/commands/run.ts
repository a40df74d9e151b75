import { watchSteps } from '../../witness/effect';
import type { Command } from 'commander';
import { DEFAULT_MAX_STEPS } from '../../interpreter/machine';
import { seenBy } from '../../ir/events';
import type { Global, Program } from '../../ir/program';
import { run } from '../../interpreter/run';
import { formatValue } from '../../ir/types';
import { printable } from '../../support/text';
import { quote } from '../../support/wording';
import { DEFAULT_MAX_EVENTS } from '../../witness/replay-commands';
import { EXIT_CODE, UserError } from '../exit-code';
import { parseAssignments } from '../input/assignments';
import { loadProgram } from '../input/load';
import { loadSyntaxForShortRun } from '../input/syntax';
import { renderDiagnostic } from '../report/diagnostic';
import { renderEvent } from '../report/events';
import { Trace } from '../report/trace';
import { stderr, stdout } from '../terminal/output';
import { wholeNumber, widthOption } from './options';

interface RunFlags {
  readonly width?: number;
  readonly maxSteps: number;
  readonly maxEvents: number;
  readonly observer?: string;
  readonly trace?: boolean;
}

export function register(cli: Command, bundleDirectory: string): void {
  cli
    .command('run')
    .description('execute a program once, and print its events and the final value of each global')
    .argument('<file>', "a file, or '-' for standard input")
    .argument('[name=value...]', "inputs, such as x=-3, k=0xff, b=true, a=1,2,3 or 'a[7]=1'; the rest are 0")
    .addOption(widthOption())
    .option('--max-steps <n>', 'give up after this many steps', wholeNumber(1), DEFAULT_MAX_STEPS)
    .option('--max-events <n>', 'print at most this many events', wholeNumber(0), DEFAULT_MAX_EVENTS)
    .option('--observer <level>', 'print only the events that this level sees')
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
  let events = 0;
  const outcome = run(flags.observer === undefined ? program : asSeenBy(program, flags.observer), inputs, {
    awaitedEvents: flags.maxEvents,
    // A trace has the events among its steps.
    onEvent: (event) => {
      if (!trace && ++events <= flags.maxEvents) stdout.writeLines([renderEvent(program, event)]);
    },
    maxSteps: flags.maxSteps,
    watch: trace && watchSteps((step) => trace.add(step)),
  });
  trace?.finish();
  if (events > flags.maxEvents) stderr.writeLines(['(more events follow; raise --max-events to see them)']);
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

function asSeenBy(program: Program, level: string): Program {
  const { levels } = program.policy.lattice;
  if (levels.includes(level)) return seenBy(program, level);
  throw new UserError(`${quote(level)} is not a level: use one of ${levels.map(quote).join(', ')}`);
}

function renderGlobal({ name, type, length }: Global, values: readonly bigint[]): string {
  const shown = values.map((value) => formatValue(value, type)).join(', ');
  return `${printable(name)} = ${length === undefined ? shown : `[${shown}]`}`;
}
