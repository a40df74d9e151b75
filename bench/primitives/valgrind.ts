// The usual test for constant time: one run under valgrind's memcheck, with the secrets marked as undefined.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { folderWith } from '../../server/test/support/product';
import { buffersOf, type Primitive, sourceOf } from './catalogue';

const FOUND = 42;

export interface ValgrindRun {
  readonly compileMs: number;
  readonly runMs: number;
  readonly leaks: boolean;
}

export function hasValgrind(): boolean {
  const header = spawnSync('gcc', ['-E', '-'], { input: '#include <valgrind/memcheck.h>\n' });
  return header.status === 0 && spawnSync('valgrind', ['--version']).status === 0;
}

export function testWithValgrind(primitive: Primitive): ValgrindRun {
  const marks = primitive.secrets.map((name) => `VALGRIND_MAKE_MEM_UNDEFINED(${name}, sizeof ${name});`);
  const main = `#include <valgrind/memcheck.h>
int main(void) {
${buffersOf(primitive)}
${marks.join('\n')}
${primitive.call};
}
`;
  const folder = folderWith({ 'test.c': sourceOf(primitive) + main });
  const program = join(folder, 'test');
  const started = performance.now();
  const built = spawnSync('gcc', ['-O0', '-g', `${program}.c`, '-o', program]);
  const compiled = performance.now();
  if (built.status !== 0) throw new Error(`gcc failed on ${primitive.name}: ${built.stderr}`);
  const { status, stderr } = spawnSync('valgrind', ['-q', `--error-exitcode=${FOUND}`, program]);
  if (status !== 0 && status !== FOUND) throw new Error(`valgrind failed on ${primitive.name}: ${stderr}`);
  return { compileMs: compiled - started, runMs: performance.now() - compiled, leaks: status === FOUND };
}
