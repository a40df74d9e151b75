import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CFile } from '../../src/driver/c-file';
import { check } from '../../src/driver/check';
import { readDisk } from '../../src/driver/files/reads';
import { type COptions, DEFAULT_OPTIONS } from '../../src/driver/options';
import { syntax } from '../support/compile';
import { folderWith } from '../support/product';

export const POLICY = '// twinrun: high h; low return\n';
/** Leaks unless MASK is 0. */
export const MASKED = `${POLICY}int f(int h) { return h & MASK; }\n`;
/** Leaks if `g` gives its argument back. */
export const CALLER = `int g(int);\n${POLICY}int f(int h) { return g(h); }\n`;
export const [KEEPS, HIDES] = ['int g(int x) { return x; }\n', 'int g(int x) { return x - x; }\n'];

/** A database in the project's own folder, with a command for each of these endings. */
export const databaseOf = (...commands: string[]) =>
  JSON.stringify(
    commands.map((command) => ({ directory: '.', command, file: command.split(' ').at(-1) })),
    null,
    1,
  );

/** Checks `main.c`. Paths in `link` and `compileCommands` start at the folder, and so do those that are given back. */
export async function checkProject(files: Record<string, string | Uint8Array>, options: Partial<COptions> = {}) {
  const folder = folderWith(files);
  const path = join(folder, options.path ?? 'main.c');
  const link = options.link?.map((each) => join(folder, each));
  const compileCommands = options.compileCommands && join(folder, options.compileCommands);
  const file = new CFile(await syntax().grammar('c'), readDisk);
  const entries = file.entries(readFileSync(path, 'utf8'), { ...options, path, link, compileCommands });
  const results = entries.map((entry) => {
    const compiled = entry.compile({});
    const result = check(compiled, DEFAULT_OPTIONS);
    const [first] = result.diagnostics;
    const { file: at = path, line, column } = first?.location ?? {};
    return {
      ...result,
      name: entry.name,
      codes: result.diagnostics.map(({ code }) => code),
      message: first?.message.replaceAll(folder, '').replaceAll('\\', '/'),
      place: line && `${relative(folder, at).replaceAll('\\', '/')}:${line}:${column}`,
      isQuotable: result.diagnostics.every(
        ({ location }) => !location?.file || compiled.source.included.has(location.file),
      ),
    };
  });
  file.dispose();
  return { ...results[0], results };
}

/** Checks `main.c` as this command builds it. */
export const checkBuilt = (command: string, text: string, files: Record<string, string> = {}, options = {}) =>
  checkProject(
    { 'main.c': text, 'compile_commands.json': databaseOf(`${command} -c main.c`), ...files },
    { compileCommands: '.', ...options },
  );
