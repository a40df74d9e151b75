// The options of `check` that say how C is compiled and linked.
import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ProjectOptions } from '../../driver/options';
import { MacroOptions } from '../../driver/project/flags';
import { C_NAME } from '../../driver/project/project-file';
import { MODEL_NAMES, type ModelName } from '../../frontend/c/data-model';
import { COMPILER_NAMES, type CompilerName } from '../../frontend/c/preprocess/compilers';
import { UserError } from '../exit-code';

export interface CFlags {
  readonly includeDirectory?: readonly string[];
  readonly iquote?: readonly string[];
  readonly isystem?: readonly string[];
  readonly include?: readonly string[];
  readonly link?: readonly string[];
  readonly compileCommands?: string;
  readonly compiler?: CompilerName;
  readonly model?: ModelName;
  readonly unsignedChar?: boolean;
  readonly extern?: readonly string[];
}

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

/** Compilers spell these with one dash, which Commander would take for `-i`. */
export function withLongOptions(words: readonly string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return words.flatMap((word, index) => {
    const [, name, joined] = (index < end && /^-(iquote|isystem|include)(.*)$/s.exec(word)) || [];
    return name ? [`--${name}`, ...(joined ? [joined] : [])] : word;
  });
}

/** Gives what turns the parsed flags into options. */
export function addCOptions(command: Command): (flags: CFlags) => ProjectOptions {
  const macros = new MacroOptions();
  command
    .option('-p, --compile-commands <path>', 'C: take flags and files to link from this compile_commands.json')
    .option('--link <path>', 'C: look for definitions in this file or folder too', collect)
    .option('--extern <contract>', "C: trust a function with no body, as in 'get_random: high out[n]'", contract)
    .option('-I, --include-directory <folder>', 'C: look for headers here too', collect)
    .option('--iquote <folder>', 'C: look here for headers in quotes', collect)
    .option('--isystem <folder>', 'C: look here for headers, after the folders of -I', collect)
    .option('--include <file>', 'C: read this header before each file', collect)
    .option('-D, --define <name[=value]>', 'C: define a macro', (option) => macros.define(option))
    .option('-U, --undefine <name>', 'C: undefine a macro', (name) => macros.undefine(name))
    .addOption(new Option('--compiler <name>', "C: predefine this compiler's own macros").choices(COMPILER_NAMES))
    .addOption(new Option('--model <model>', 'C: the sizes of long and pointers (default: lp64)').choices(MODEL_NAMES))
    .option('--unsigned-char', 'C: plain char is unsigned');
  return (flags) => {
    const { includeDirectory, iquote, isystem, include, link, compileCommands, compiler, model } = flags;
    const paths = {
      '-I': includeDirectory,
      '-iquote': iquote,
      '-isystem': isystem,
      '--link': link,
      '-p': compileCommands,
    };
    for (const [option, given = []] of Object.entries(paths)) {
      const missing = [given].flat().find((path) => !existsSync(path));
      if (missing !== undefined) throw new UserError(`${option} names '${missing}', which does not exist`);
    }
    return {
      includeDirectories: includeDirectory,
      quoteDirectories: iquote,
      systemDirectories: isystem,
      forcedIncludes: include?.map((name) => ({ name, directory: '.' })),
      defines: macros.defines,
      undefines: macros.undefines,
      isCharUnsigned: flags.unsignedChar,
      contracts: flags.extern,
      ...{ link, compileCommands, compiler, model },
    };
  };
}

function contract(option: string, earlier?: readonly string[]): string[] {
  const [name, ...clauses] = option.split(':');
  if (clauses.length > 0 && C_NAME.test(name.trim())) return collect(option, earlier);
  throw new InvalidArgumentError("Give a function's name, a colon and its clauses.");
}
