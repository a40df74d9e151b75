// The commands that build a saved witness as its code was checked.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_MODEL } from '../frontend/c/data-model';
import type { Flags } from '../frontend/c/preprocess/preprocessed';
import { SHELL } from '../support/shell';

export interface SourceBuild {
  readonly path: string;
  readonly flags: Flags;
}

/** What no run reaches may call functions that are in no linked file, so the linker has to drop it. */
const SECTIONS = ['-ffunction-sections', '-fdata-sections'];
const DROP_UNUSED = process.platform === 'darwin' ? '-Wl,-dead_strip' : '-Wl,--gc-sections';

/**
 * The last one also runs it. `builds` are of the checked file, which the witness includes, and of each linked one.
 * `named` gives a path as the folder in which the commands run sees it.
 */
export function buildCommands(
  witnessFile: string,
  [own, ...linked]: readonly SourceBuild[],
  named = (path: string): string => path,
): string[] {
  const source = asOperand(witnessFile);
  const executable = source.replace(/\.c$/, '');
  const compiler = (flags: Flags): string[] => [
    ...[flags.compiler?.name ?? 'cc', '-fwrapv', ...modelOptions(flags)].map(SHELL.word),
    ...searchOptions(flags, named).map(SHELL.path),
    ...(linked.length > 0 ? SECTIONS : []),
  ];
  const objects = linked.map((_, index) => SHELL.path(`${executable}.${index + 1}.o`));
  const steps = linked.map(({ path, flags }, index) => [
    ...compiler(flags),
    ...[...macroOptions(flags), `-Dmain=twinrun_main_${index + 1}`].map(SHELL.word),
    ...['-c', SHELL.path(asOperand(named(path))), '-o', objects[index]],
  ]);
  const last = [
    ...compiler(own.flags),
    // The witness defines them too, but only after what `-include` names.
    ...(own.flags.forcedIncludes?.length ? macroOptions(own.flags).map(SHELL.word) : []),
    SHELL.path(source),
    ...(linked.length > 0 ? [...objects, SHELL.word(DROP_UNUSED)] : []),
    ...['-o', SHELL.path(executable), '&&', SHELL.start(executable)],
  ];
  return [...steps, last].map((words) => words.join(' '));
}

function asOperand(path: string): string {
  return /^[\\/]|^\.\.?[\\/]|^\w:/.test(path) ? path : `./${path}`;
}

function modelOptions({ model = DEFAULT_MODEL }: Flags): string[] {
  return [
    ...(model.name === 'ilp32' ? ['-m32', ...(model.int64Alignment === 8 ? ['-malign-double'] : [])] : []),
    ...(model.isCharSigned ? [] : ['-funsigned-char']),
    ...(model.hasShortEnums ? ['-fshort-enums'] : []),
  ];
}

function searchOptions(flags: Flags, named: (path: string) => string): string[] {
  const { quoteDirectories = [], includeDirectories = [], systemDirectories = [], forcedIncludes = [] } = flags;
  return [
    ...quoteDirectories.flatMap((folder) => ['-iquote', named(folder)]),
    ...includeDirectories.map((folder) => `-I${named(folder)}`),
    ...systemDirectories.flatMap((folder) => ['-isystem', named(folder)]),
    ...forcedIncludes.flatMap(({ name, directory, isForMacros }) => [
      isForMacros ? '-imacros' : '-include',
      existsSync(join(directory, name)) ? named(join(directory, name)) : name,
    ]),
  ];
}

function macroOptions({ undefines = [], defines = [] }: Flags): string[] {
  return ['-D__TWINRUN__', ...undefines.map((name) => `-U${name}`), ...defines.map((option) => `-D${option}`)];
}
