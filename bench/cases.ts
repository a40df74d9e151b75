import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Case {
  readonly name: string;
  readonly text: string;
  readonly verdict: string;
  /** The observed variables that leak. */
  readonly sinks: readonly string[];
}

/** The text starts with its answer, as each fixture does. */
export function caseOf(name: string, text: string): Case {
  const stated = /^\/\/ expect: (.*)/.exec(text);
  if (!stated) throw new Error(`${name} does not start with '// expect:'`);
  const [verdict, ...words] = stated[1].trim().split(/\s+/);
  return { name, text, verdict, sinks: words.filter((word) => !word.startsWith('warn=')) };
}

export function casesIn(...folders: string[]): Case[] {
  return folders.flatMap((folder) => {
    const path = join(__dirname, '../test-fixtures', folder);
    return readdirSync(path)
      .filter((file) => file.endsWith('.sif'))
      .map((file) => caseOf(`${folder}/${file.slice(0, -'.sif'.length)}`, readFileSync(join(path, file), 'utf8')));
  });
}
