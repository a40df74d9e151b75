// Code that runs before or after `main`, though no name leads to it.
import { FALSE } from '../../../ir/build';
import type { Span } from '../../../support/source';
import type { Context } from './context';
import { LibraryState } from './library/state';

export type Hook = 'constructor' | 'destructor';

/** The attribute, or the sections that list such functions. */
const SECTIONS: Readonly<Record<Hook, readonly string[]>> = {
  constructor: ['init_array', 'preinit_array', 'ctors'],
  destructor: ['fini_array', 'dtors'],
};

/** A file that has such a function holds one of these. */
export function wordsFor(hook: Hook): string[] {
  return [hook, `__${hook}__`, ...SECTIONS[hook]];
}

export function hasHook(text: string, hook: Hook): boolean {
  const listed = String.raw`section_*\s*\(\s*"\.(?:${SECTIONS[hook].join('|')})`;
  return new RegExp(String.raw`(?:__attribute(?:__)?\s*\(\s*\(|\[\[)[^;{}]*\b_*(?:${hook}_*|${listed})\b`).test(text);
}

/** For the place where a program ends in the normal way. */
export function refuseDestructors({ world, code }: Context, at: Span): void {
  if (LibraryState.of(world).hasDestructor())
    code.requireSupport(
      FALSE,
      'a destructor runs when the program ends here, which is not supported: call it as a plain function',
      at,
    );
}
