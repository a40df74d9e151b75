/** A variable's name, then each field or subscript. */
const STEP = /(?:->|\.)[^-.[]*|\[\d+\]|[^-.[]+|[^]/g;

/**
 * Names some of a program's variables in few words. A struct stands for its fields if all are chosen, and
 * `a[].x` for that field in every element.
 */
export function shortNames(chosen: readonly string[], all: readonly string[]): string[] {
  const isChosen = new Set(chosen);
  const isWhole = new Map<string, boolean>();
  for (const name of all)
    for (const prefix of prefixesOf(name)) isWhole.set(prefix, (isWhole.get(prefix) ?? true) && isChosen.has(name));
  const shortest = (name: string): string => prefixesOf(name).find((prefix) => isWhole.get(prefix)) ?? name;
  return [...new Set(chosen.map(shortest))];
}

/** Shortest first. Each comes for any element, and then for the very one. */
function prefixesOf(name: string): string[] {
  const [general, exact]: string[][] = [[], []];
  for (const step of name.match(STEP) ?? []) {
    general.push((general.at(-1) ?? '') + step.replace(/^\[\d+\]$/, '[]'));
    exact.push((exact.at(-1) ?? '') + step);
  }
  return general.flatMap((prefix, index) => [prefix, exact[index]]);
}
