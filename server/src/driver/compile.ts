import { LimitError, type Poll } from '../support/budget';
import { compileSif } from '../frontend/sif/compile';
import { SifDocument } from '../frontend/sif/document';
import type { Syntax } from '../frontend/syntax/syntax';
import { stoppedWhileReading } from '../verify/limit-warning';
import type { Compiled } from './compiled';
import { failedCompilation, internalError } from './failure';
import type { Overrides } from './options';

/** Never throws. If `poll` stops it, the result has neither a program nor an error. */
export function compileText(syntax: Syntax, text: string, { width, property }: Overrides, poll?: Poll): Compiled {
  try {
    return compileSif(syntax, text, { width, property }, poll);
  } catch (thrown) {
    return compilationAfter(thrown, { width, property });
  }
}

/** Compiles one version of a text after another, as `compileText` would. */
export class IncrementalCompiler {
  private sif: SifDocument;

  constructor(private readonly syntax: Syntax) {
    this.sif = new SifDocument(syntax);
  }

  compile(text: string, { width, property }: Overrides, poll?: Poll): Compiled {
    try {
      return this.sif.update(text, { width, property }, poll);
    } catch (thrown) {
      if (!(thrown instanceof LimitError)) {
        // A half-applied update must not taint the next one.
        this.sif.dispose();
        this.sif = new SifDocument(this.syntax);
      }
      return compilationAfter(thrown, { width, property });
    }
  }

  dispose(): void {
    this.sif.dispose();
  }
}

function compilationAfter(thrown: unknown, overrides: Overrides): Compiled {
  const reason = thrown instanceof LimitError ? stoppedWhileReading(thrown.limit) : internalError(thrown);
  return failedCompilation(reason, overrides);
}
