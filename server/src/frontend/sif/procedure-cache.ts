import type { Environment } from './environment';
import type { CheckedProcedure } from './procedures';

interface CachedProcedure {
  readonly text: string;
  readonly width: number;
  /** The key of its own declaration, and of each of its references. */
  readonly key: string | undefined;
  readonly referenceKeys: readonly (string | undefined)[];
  readonly checked: CheckedProcedure;
}

/** Keeps checked procedures from one compilation to the next. */
export class ProcedureCache {
  private current = new Map<string, CachedProcedure>();
  private previous = new Map<string, CachedProcedure>();
  /** From the last compilation without errors, so that breaking the text and undoing it loses nothing. */
  private lastValid = new Map<string, CachedProcedure>();

  /** The earlier result for the same text and the same declarations, else that of `check`. */
  get(name: string, text: string, environment: Environment, check: () => CheckedProcedure): CheckedProcedure {
    const known =
      ifCurrent(this.lastValid.get(name), text, environment) ?? ifCurrent(this.previous.get(name), text, environment);
    if (known) {
      this.current.set(name, known);
      return known.checked;
    }
    const checked = check();
    const { problems, references } = checked.findings;
    // An error's advice can depend on any name in the file.
    if (problems.every(({ severity }) => severity !== 'error')) {
      const referenceKeys = references.map((reference) => environment.key(reference.name));
      this.current.set(name, { text, width: environment.width, key: environment.key(name), referenceKeys, checked });
    }
    return checked;
  }

  endCompilation(valid: boolean): void {
    this.previous = this.current;
    if (valid) this.lastValid = this.current;
    this.current = new Map();
  }
}

function ifCurrent(
  entry: CachedProcedure | undefined,
  text: string,
  environment: Environment,
): CachedProcedure | undefined {
  if (entry?.text !== text || entry.width !== environment.width) return undefined;
  const { procedure, findings } = entry.checked;
  const same =
    findings.references.every(({ name }, index) => environment.key(name) === entry.referenceKeys[index]) &&
    findings.builtIns.every(({ name }) => !environment.bindings.has(name)) &&
    findings.levels.every(({ name }) => environment.lattice.atOrBelow.has(name));
  return same && environment.key(procedure.name) === entry.key ? entry : undefined;
}
