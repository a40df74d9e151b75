import { type Command, Option } from 'commander';
import { heapPoll } from '../../driver/memory-watch';
import { attempt } from '../../engines/limits';
import { listRules } from '../../verify/listing';
import { type Mode, MODES } from '../../verify/result';
import { printableLines } from '../../support/text';
import { EXIT_CODE, UserError } from '../exit-code';
import { loadProgram } from '../input/load';
import { loadSyntaxForShortRun } from '../input/syntax';
import { stdout } from '../terminal/output';
import { widthOption } from './options';

interface RulesFlags {
  readonly mode?: Exclude<Mode, 'auto'>;
  readonly width?: number;
}

export function register(cli: Command, bundleDirectory: string): void {
  const compositions = MODES.filter((mode) => mode !== 'auto');
  cli
    .command('rules')
    .description("print a program's symbolic pushdown system")
    .argument('<file>', "a file, or '-' for standard input")
    .addOption(new Option('--mode <mode>', 'print the composed system and its LTL formula').choices(compositions))
    .addOption(widthOption())
    .action(async (file: string, { mode, width }: RulesFlags) => {
      const program = loadProgram(await loadSyntaxForShortRun(bundleDirectory), file, { width });
      if (!program) {
        process.exitCode = EXIT_CODE.error;
        return;
      }
      const listing = attempt(() => listRules(program, mode, heapPoll()));
      if (listing === undefined) throw new UserError("the rules do not fit in the limit of Node's heap");
      stdout.writeLines([printableLines(listing.replaceAll('\t', '    ').trimEnd())]);
    });
}
