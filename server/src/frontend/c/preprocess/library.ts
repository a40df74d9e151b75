import { DEFAULT_MODEL } from '../data-model';
import { standardOf } from './compilers';
import type { LibraryModel } from './machine';
import type { Flags } from './preprocessed';

/** What a file's flags make of the built-in headers. */
export function libraryOf(flags: Flags): LibraryModel {
  const { model = DEFAULT_MODEL, compiler, impliedDefines = [], defines = [], hasNarrowFastTypes } = flags;
  const given = [...impliedDefines, ...defines].findLast((option) => option.startsWith('__STDC_VERSION__='));
  const version = parseInt(given?.split('=')[1] ?? (compiler ? standardOf(compiler) : '0'));
  return { ...model, hasNarrowFastTypes, isC23: version > 201710 };
}
