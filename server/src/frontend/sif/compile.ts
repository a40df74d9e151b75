import type { Poll } from '../../support/budget';
import type { Syntax } from '../syntax/syntax';
import type { Compilation } from './compilation';
import { SifDocument } from './document';
import type { CompileOptions } from './settings';

export type { Compilation, CompileOptions };

/** Compiles a text once. For one that will change, keep a `SifDocument`. */
export function compileSif(syntax: Syntax, text: string, options: CompileOptions = {}, poll?: Poll): Compilation {
  const document = new SifDocument(syntax);
  try {
    return document.update(text, options, poll);
  } finally {
    document.dispose();
  }
}
