import { memoize } from '../support/lookup';

/** A variable's name, then each field or subscript. */
const STEP = /(?:->|\.)[^-.[]*|\[\d+(?:\.\.\d+)?\]|[^-.[]+|[^]/g;

/** A node of a trie of names. */
interface Prefix {
  readonly text: string;
  /** Whether all the names that start with it are chosen. */
  isWhole: boolean;
  /** By their next step. */
  readonly longer: Map<string, Prefix>;
}

/**
 * Names some of a program's variables in few words. A struct stands for its fields if all are chosen, and
 * `a[].x` for that field in every element.
 */
export function shortNames(chosen: readonly string[], all: readonly string[]): string[] {
  if (chosen.length === 0) return [];
  const isChosen = new Set(chosen);
  const root: Prefix = { text: '', isWhole: false, longer: new Map() };
  for (const name of all) if (!isChosen.has(name)) for (const prefix of prefixesOf(root, name)) prefix.isWhole = false;
  const shortest = (name: string): string => {
    for (const { isWhole, text } of prefixesOf(root, name)) if (isWhole) return text;
    return name;
  };
  return [...new Set(chosen.map(shortest))];
}

/** Shortest first. Each comes for any element, and then for the very one. */
function* prefixesOf(root: Prefix, name: string): Generator<Prefix> {
  const after = ({ text, longer }: Prefix, step: string): Prefix =>
    memoize(longer, step, () => ({ text: text + step, isWhole: true, longer: new Map() }));
  let [general, exact] = [root, root];
  for (const step of name.match(STEP) ?? []) {
    yield (general = after(general, /^\[\d+\]$/.test(step) ? '[]' : step));
    yield (exact = after(exact, step));
  }
}
