// Splits a command into words, as a POSIX shell or the C runtime of Windows does. Nothing is expanded.

export type Quoting = 'posix' | 'windows' | 'response-file';

/** Undefined if a quote is not closed. */
export function splitWords(command: string, quoting: Quoting): string[] | undefined {
  if (!/["'\\]/.test(command)) return command.split(/\s+/).filter((word) => word !== '');
  const words: string[] = [];
  let word: string | undefined;
  let open: string | undefined;
  const add = (text: string): unknown => (word = (word ?? '') + text);
  for (let at = 0; at < command.length; at++) {
    const character = command[at];
    if (character === '\\' && quoting === 'windows') {
      const start = at;
      while (command[at + 1] === '\\') at++;
      const count = at + 1 - start;
      // Backslashes are special only before a quote, where each pair gives one.
      add('\\'.repeat(command[at + 1] === '"' ? count >> 1 : count));
      if (command[at + 1] === '"' && count % 2 === 1) add(command[++at]);
    } else if (character === '\\' && escapes(command[at + 1], open, quoting)) {
      if (command[++at] !== '\n') add(command[at]);
    } else if (character === open) {
      if (quoting === 'windows' && command[at + 1] === '"') add(command[++at]);
      else open = undefined;
    } else if (!open && (character === '"' || (character === "'" && quoting !== 'windows'))) {
      open = character;
      add('');
    } else if (open || !/\s/.test(character)) add(character);
    else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return open ? undefined : word === undefined ? words : [...words, word];
}

function escapes(next: string | undefined, open: string | undefined, quoting: Quoting): boolean {
  if (next === undefined) return false;
  return !open || quoting === 'response-file' || (open === '"' && '"\\$`\n'.includes(next));
}
