import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CompileOptions } from '../../src/frontend/sif/compile';
import { verify } from '../../src/verify/verify';
import type { VerifyOptions } from '../../src/verify/options';
import { compile, programOf } from './compile';

export const LIMITS = { mode: 'auto', timeoutSeconds: 50, memoryMb: 1024 } as const;
export const ROOT = join(__dirname, '../../..');

export function check(text: string, options: Partial<VerifyOptions> & CompileOptions = {}) {
  return verify(programOf(text, options), { ...LIMITS, ...options });
}

export function programsIn(folder: string) {
  return readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith('.sif'))
    .map((name) => ({ name, text: readFileSync(join(ROOT, folder, name), 'utf8') }));
}

/** Holds a program to its `// expect:` line, and each leak, error and warning to a line that ends in `// here`. */
export function assertStatedAnswer(text: string, options: Partial<VerifyOptions> & CompileOptions = {}) {
  const [verdict, ...words] = /\/\/ expect: (.*)/.exec(text)[1].trim().split(/\s+/);
  const { program, diagnostics } = compile(text, options);
  const result = program ? verify(program, { ...LIMITS, ...options }) : { verdict: 'error', leaks: [], diagnostics };
  assert.equal(result.verdict, verdict, JSON.stringify(result.diagnostics));
  const warnings = words.filter((word) => word.startsWith('warn=')).map((word) => word.slice('warn='.length));
  const sinks = words.filter((word) => !word.startsWith('warn='));
  assert.deepEqual(result.leaks.flatMap(({ sink }) => sink ?? []).sort(), sinks.sort());
  if (program) assert.deepEqual([...new Set(result.diagnostics.map(({ code }) => code))], warnings);
  const lines = text.split('\n');
  for (const { location, message } of [...result.leaks, ...result.diagnostics]) {
    if (location) assert.match(lines[location.line - 1], /\/\/ here$/, message);
  }
  return result;
}
