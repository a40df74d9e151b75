import type { Environment } from './environment';
import type { CheckedProcedure } from './procedures';

interface Entry {
  readonly text: string;
  readonly width: number;
  /** The key of each top-level name that it uses. */
  readonly uses: ReadonlyMap<string, string | undefined>;
  readonly checked: CheckedProcedure;
}

/** Keeps checked procedures from one compilation to the next. */
export class ProcedureCache {
  private current = new Map<string, Entry>();
  private previous = new Map<string, Entry>();
  /** From the last compilation without errors, so that breaking the text and undoing it loses nothing. */
  private lastValid = new Map<string, Entry>();

  /** The earlier result for the same text and the same declarations, else that of `check`. */
  get(name: string, text: string, environment: Environment, check: () => CheckedProcedure): CheckedProcedure {
    const holds = (entry: Entry | undefined): boolean => {
      if (entry?.text !== text || entry.width !== environment.width) return false;
      for (const [used, key] of entry.uses) if (environment.key(used) !== key) return false;
      return true;
    };
    const known = [this.lastValid.get(name), this.previous.get(name)].find(holds);
    if (known) {
      this.current.set(name, known);
      return known.checked;
    }
    const checked = check();
    // An error's advice can depend on any name in the file.
    if (checked.findings.problems.every(({ severity }) => severity !== 'error')) {
      const uses = new Map([[name, environment.key(name)]]);
      for (const reference of checked.findings.references) uses.set(reference.name, environment.key(reference.name));
      this.current.set(name, { text, width: environment.width, uses, checked });
    }
    return checked;
  }

  endCompilation(valid: boolean): void {
    this.previous = this.current;
    if (valid) this.lastValid = this.current;
    this.current = new Map();
  }
}
