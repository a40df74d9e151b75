import { readdir, readFile } from 'node:fs/promises';
import { join, sep } from 'node:path';

const EXTENSION = '.sif';

export interface Example {
  readonly name: string;
  /** The first sentence of its leading comment. */
  readonly summary: string;
  readonly text: string;
}

export async function readExamples(folder: string): Promise<Example[]> {
  const files = (await readdir(folder, { recursive: true })).filter((file) => file.endsWith(EXTENSION));
  const names = files.map((file) => file.slice(0, -EXTENSION.length)).sort();
  return Promise.all(
    names.map(async (name) => {
      const text = await readFile(join(folder, name + EXTENSION), 'utf8');
      return { name: name.replaceAll(sep, '/'), summary: summaryOf(text), text };
    }),
  );
}

function summaryOf(text: string): string {
  const comment = /^(?:\/\/.*\r?\n)*/.exec(text)?.[0] ?? '';
  const lines = comment.split('\n').map((line) => line.slice('//'.length).trim());
  const prose = lines.filter((line) => line && !line.startsWith('expect:')).join(' ');
  return /^.*?[.?!](?= |$)/.exec(prose)?.[0] ?? prose;
}
