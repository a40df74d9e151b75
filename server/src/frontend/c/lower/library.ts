// The functions that need no body. They are expanded where they are called, so that a leak lands in the user's code.
import { ARGUMENTS } from './library/arguments';
import { ARITHMETIC } from './library/arithmetic';
import { BITS } from './library/bits';
import { BYTES } from './library/bytes';
import { CHARACTERS } from './library/characters';
import { FORTIFIED } from './library/fortified';
import { HEAP } from './library/heap';
import { HINTS } from './library/hints';
import { MARKS } from './library/marks';
import { NUMBERS } from './library/numbers';
import { PRINTING } from './library/printing';
import { PROCESS } from './library/process';
import { RANDOM } from './library/random';
import type { LibraryFunction } from './library/signature';
import { SORTING } from './library/sorting';
import { STRINGS } from './library/strings';
import { TOKENS } from './library/tokens';

const PARTS = [
  ARGUMENTS,
  ARITHMETIC,
  BITS,
  BYTES,
  CHARACTERS,
  FORTIFIED,
  HEAP,
  HINTS,
  MARKS,
  NUMBERS,
  PRINTING,
  PROCESS,
  RANDOM,
  SORTING,
  STRINGS,
  TOKENS,
];
const LIBRARY = new Map(PARTS.flatMap((part) => Object.entries(part)));

export function libraryFunction(name: string): LibraryFunction | undefined {
  return LIBRARY.get(name) ?? LIBRARY.get(name.replace(/^__builtin_/, ''));
}
