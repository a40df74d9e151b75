import { type Command, Option } from 'commander';
import { check, limitsOf } from '../../driver/check';
import { type CheckOptions, DEFAULT_OPTIONS, type Overrides } from '../../driver/options';
import { PROPERTIES } from '../../program/program';
import type { Syntax } from '../../syntax/syntax';
import { type Mode, MODES, type Verdict } from '../../verify/result';
import { exitCodeFor, UserError } from '../exit-code';
import { findTargets, type Target } from '../input/find';
import { load } from '../input/load';
import { STANDARD_INPUT } from '../input/read';
import { loadSyntaxForShortRun } from '../input/syntax';
import { jsonReport } from '../report/json';
import type { CheckedFile } from '../report/report';
import { textReport } from '../report/text';
import { stdout } from '../terminal/output';
import { ProgressLine } from '../terminal/progress';
import { seconds, wholeNumber, widthOption } from './options';

const FORMATS = { text: textReport, json: jsonReport };

interface Flags extends Overrides {
  readonly mode: Mode;
  readonly timeout: number;
  readonly memory: number;
  readonly format: keyof typeof FORMATS;
}

export function register(cli: Command, bundleDirectory: string): void {
  cli
    .command('check')
    .description('prove that no secret reaches a public output, or show two runs that leak it')
    .argument('<path...>', "files, folders, or '-' for standard input")
    .addOption(new Option('--mode <mode>', 'how to compose the two runs').choices(MODES).default(DEFAULT_OPTIONS.mode))
    .addOption(new Option('--property <property>', "overrides the file's property, else ti").choices(PROPERTIES))
    .addOption(widthOption())
    .option('--timeout <seconds>', 'time limit for each file', seconds, DEFAULT_OPTIONS.timeoutSeconds)
    .option('--memory <mb>', 'memory limit for each file', wholeNumber(1), DEFAULT_OPTIONS.memoryMb)
    .addOption(new Option('--format <format>', 'form of the report').choices(Object.keys(FORMATS)).default('text'))
    .addHelpText('after', '\nExit codes: 0 secure, 1 insecure, 2 error, 3 unknown.')
    .action(async (paths: string[], flags: Flags) => {
      if (paths.indexOf(STANDARD_INPUT) !== paths.lastIndexOf(STANDARD_INPUT)) {
        throw new UserError("standard input can be read only once, so give '-' once");
      }
      process.exitCode = checkAll(await loadSyntaxForShortRun(bundleDirectory), paths, flags);
    });
}

function checkAll(syntax: Syntax, paths: readonly string[], { format, timeout, memory, ...rest }: Flags): number {
  const options: CheckOptions = { ...rest, timeoutSeconds: timeout, memoryMb: memory };
  const report = FORMATS[format](stdout, options);
  const verdicts = paths.flatMap(findTargets).map((target, index): Verdict => {
    // Once nobody reads, the files that are left stay unchecked, which must not pass for secure.
    if (stdout.closed && index > 0) return 'unknown';
    const checked = checkFile(syntax, target, options);
    report.add(checked);
    return checked.result.verdict;
  });
  report.finish();
  return exitCodeFor(verdicts);
}

function checkFile(syntax: Syntax, target: Target, options: CheckOptions): CheckedFile {
  const started = performance.now();
  const progress = new ProgressLine(target.file);
  const { poll, hooks } = limitsOf(options, {
    onProgress: (message) => (progress.message = message),
    isCancelled() {
      progress.tick();
      return false;
    },
  });
  const compilation = load(syntax, target, options, poll);
  const result = check(compilation, options, hooks);
  progress.erase();
  const milliseconds = Math.round((performance.now() - started) * 10) / 10;
  return { file: target.file, compilation, result: { ...result, stats: { ...result.stats, milliseconds } } };
}
