import { compileSif } from '../sif/compile';
import { SifDocument } from '../sif/document';
import type { Syntax } from '../syntax/syntax';
import type { Compiled } from './compiled';
import { failedCompilation, internalError } from './failure';
import type { Overrides } from './options';

/** Never throws. */
export function compileText(syntax: Syntax, text: string, { width, property }: Overrides): Compiled {
  try {
    return compileSif(syntax, text, { width, property });
  } catch (thrown) {
    return failedCompilation(internalError(thrown), { width, property });
  }
}

/** Compiles one version of a text after another, and never throws. */
export class IncrementalCompiler {
  private sif: SifDocument;

  constructor(private readonly syntax: Syntax) {
    this.sif = new SifDocument(syntax);
  }

  compile(text: string, { width, property }: Overrides): Compiled {
    try {
      return this.sif.update(text, { width, property });
    } catch (thrown) {
      // A half-applied update must not taint the next one.
      this.sif.dispose();
      this.sif = new SifDocument(this.syntax);
      return failedCompilation(internalError(thrown), { width, property });
    }
  }

  dispose(): void {
    this.sif.dispose();
  }
}
