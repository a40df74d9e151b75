// The functions that need no body. They are expanded where they are called, so that a leak lands in the user's code.
import { BYTES } from './library/bytes';
import { CHARACTERS } from './library/characters';
import { HEAP } from './library/heap';
import { HINTS } from './library/hints';
import { PROCESS } from './library/process';
import type { LibraryFunction } from './library/signature';
import { STRINGS } from './library/strings';

const LIBRARY = new Map([BYTES, CHARACTERS, HEAP, HINTS, PROCESS, STRINGS].flatMap((part) => Object.entries(part)));

export function libraryFunction(name: string): LibraryFunction | undefined {
  return LIBRARY.get(name) ?? LIBRARY.get(name.replace(/^__builtin_/, ''));
}
