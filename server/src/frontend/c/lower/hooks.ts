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

/** The same on other systems and in assembly, and the resolver of an `ifunc`, which the loader calls. */
const OTHER_SPELLINGS: Readonly<Record<Hook, RegExp>> = {
  constructor:
    /\bifunc_*\s*\(\s*"|__ifunc__|(?:section_*|allocate)[\s("]+(?:\.CRT\$X[CI]|__DATA\w*,\s*__mod_init_func)|\.\w*section\s+\.(?:init_array|ctors)/,
  destructor:
    /(?:section_*|allocate)[\s("]+(?:\.CRT\$X[PT]|__DATA\w*,\s*__mod_term_func)|\.\w*section\s+\.(?:fini_array|dtors)/,
};

/** A file that has such a function holds one of these. */
export function wordsFor(hook: Hook): string[] {
  return [...[hook, 'ifunc', 'section', 'allocate'].flatMap((word) => [word, `__${word}__`]), ...SECTIONS[hook]];
}

export function hasHook(text: string, hook: Hook): boolean {
  if (OTHER_SPELLINGS[hook].test(text)) return true;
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
