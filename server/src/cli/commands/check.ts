import { type Command, Option } from 'commander';
import { type CheckOptions, DEFAULT_OPTIONS, type Overrides, type ProjectOptions } from '../../driver/options';
import { isCFile, STANDARD_INPUT } from '../../driver/files/read';
import { HARNESS_ENTRY } from '../../frontend/c/policy/harness';
import { PROPERTIES } from '../../ir/program';
import { type Mode, MODES } from '../../verify/result';
import { type Batch, FORMAT_NAMES } from '../batch/batch';
import { checkAll } from '../batch/check-all';
import { defaultThreadCount } from '../batch/workers';
import { exitCodeFor, UserError } from '../exit-code';
import { addCOptions, type CFlags } from './c-options';
import { seconds, wholeNumber, widthOption } from './options';

interface Flags extends Overrides, CFlags {
  readonly mode: Mode;
  readonly timeout: number;
  readonly memory: number;
  readonly jobs?: number;
  readonly format: Batch['format'];
  readonly strict?: boolean;
  readonly entry?: string;
  readonly policy?: string;
  readonly harness?: boolean;
  readonly saveWitness?: string;
}

export function register(cli: Command, bundleDirectory: string): void {
  const command = cli
    .command('check')
    .description('prove that no secret reaches a public output, or show two runs that leak it')
    .argument('[path...]', "SIF and C files, folders, or '-' for SIF on standard input (default: the project)")
    .addOption(new Option('--mode <mode>', 'how to compose the two runs').choices(MODES).default(DEFAULT_OPTIONS.mode))
    .addOption(new Option('--property <property>', "overrides the file's property, else ti").choices(PROPERTIES))
    .addOption(widthOption())
    .option('--timeout <seconds>', 'time limit for each file', seconds, DEFAULT_OPTIONS.timeoutSeconds)
    .option('--memory <mb>', 'memory limit for each file', wholeNumber(1), DEFAULT_OPTIONS.memoryMb)
    .option('-j, --jobs <n>', 'how many files to check at once (default: one for each core)', wholeNumber(1))
    .addOption(new Option('--format <format>', 'form of the report').choices(FORMAT_NAMES).default('text'))
    .option('--strict', 'make errors of the warnings that a verdict may be empty, or about other code')
    .option('--entry <function>', 'C: check only this function, named before or after macros')
    .option('--policy <clauses>', "C: the policy of --entry, as in 'high key[16]; low return'")
    .option('--harness', "C: prove a valgrind or MemorySanitizer harness: 'main', under 'startup; property ct'");
  const projectOptionsOf = addCOptions(command);
  command
    .option('--save-witness <folder>', 'C: save each leak there as a program that makes both calls')
    .addHelpText('after', '\nExit codes: 0 secure, 1 insecure, 2 error, 3 unknown.')
    .action(async (paths: string[], flags: Flags) => {
      refuseBadUsage(paths, flags);
      const settings = settingsOf(flags, projectOptionsOf(flags));
      process.exitCode = exitCodeFor(await checkAll(bundleDirectory, paths, settings, threadCount(flags)));
    });
}

function refuseBadUsage(paths: readonly string[], { entry, policy, harness }: Flags): void {
  if (paths.indexOf(STANDARD_INPUT) !== paths.lastIndexOf(STANDARD_INPUT)) {
    throw new UserError("standard input can be read only once, so give '-' once");
  }
  if (harness && entry !== undefined) throw new UserError("--harness checks 'main', so it takes no --entry");
  if (policy !== undefined && entry === undefined && !harness)
    throw new UserError('--policy needs --entry to name its function');
  const other = paths.find((path) => !isCFile(path));
  if (harness && other !== undefined) throw new UserError(`--harness is for a .c file, not '${other}'`);
  if (harness && paths.length === 0) throw new UserError("--harness needs the file that defines 'main'");
  if (entry !== undefined && other !== undefined) throw new UserError(`--entry is for .c and .h files, not '${other}'`);
  if (entry !== undefined && paths.length === 0) throw new UserError('--entry needs the file that defines it');
}

function settingsOf(flags: Flags, project: ProjectOptions): Omit<Batch, 'targets'> {
  const { format, mode, width, property, timeout, memory, entry, policy, saveWitness } = flags;
  const options: CheckOptions = { mode, width, property, timeoutSeconds: timeout, memoryMb: memory };
  const c = { ...project, entry, policy, ...(flags.harness && { entry: HARNESS_ENTRY, isHarness: true }) };
  return { options, c, format, isStrict: flags.strict, witnessFolder: saveWitness };
}

function threadCount({ jobs, memory, saveWitness }: Flags): number {
  // Saved witnesses are numbered in the order in which they are found.
  return saveWitness === undefined ? (jobs ?? defaultThreadCount(memory)) : 1;
}
