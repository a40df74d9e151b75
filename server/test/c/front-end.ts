import assert from 'node:assert/strict';
import { CUnit } from '../../src/frontend/c/compile';
import { findPolicies } from '../../src/frontend/c/policy/find';
import { preprocess } from '../../src/frontend/c/preprocess/preprocess';
import type { PreprocessOptions } from '../../src/frontend/c/preprocess/preprocessed';
import { run } from '../../src/interpreter/run';
import { verify } from '../../src/verify/verify';
import type { VerifyOptions } from '../../src/verify/options';
import { LIMITS } from '../support/check';
import { ready, syntax } from '../support/compile';

const HEADERS =
  '#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>\n';
let unit: CUnit;

export async function loadC() {
  await ready();
  unit ??= new CUnit(await syntax().grammar('c'));
}

if (typeof before === 'function') before(loadC);

/** One compilation for each function with a policy. */
export function compileAll(text: string, options: Partial<PreprocessOptions> = {}) {
  const preprocessed = preprocess(text, { path: 'test.c', ...options });
  assert.deepEqual(preprocessed.diagnostics, []);
  unit.update(preprocessed);
  return findPolicies(preprocessed, unit.functions()).map(({ policy, diagnostics }) => {
    assert.deepEqual(diagnostics, []);
    return unit.compile(policy);
  });
}

export function compileC(code: string) {
  const [compilation] = compileAll(HEADERS + code);
  return compilation;
}

/** What `long f(void)` returns, if it has this body. */
export function resultOf(body: string, declarations = '') {
  const { program, diagnostics } = compileC(`${declarations}\n// twinrun: low return\nlong f(void) { ${body} }`);
  assert.deepEqual(diagnostics, []);
  const outcome = run(program, new Map());
  return outcome.kind === 'finished' ? Number(outcome.globals.get('return')[0]) : `${outcome.kind}: ${outcome.message}`;
}

/**
 * Holds code to an answer, as on the `// expect:` line of a fixture: the verdict, the sinks, and `warn=CODE` for each
 * warning. Every leak, error and warning must be on a line that ends in `// here`.
 */
export function assertAnswer(answer: string, code: string, options: Partial<VerifyOptions> = {}) {
  const [verdict, ...words] = answer.trim().split(/\s+/);
  const { program, diagnostics } = compileC(code);
  const result = program ? verify(program, { ...LIMITS, ...options }) : { verdict: 'error', leaks: [], diagnostics };
  const said = [...result.leaks, ...result.diagnostics];
  assert.equal(result.verdict, verdict, said.map(({ message }) => message).join('\n'));
  const warnings = result.diagnostics
    .filter(({ severity }) => severity === 'warning')
    .map(({ code }) => `warn=${code}`);
  assert.deepEqual([...result.leaks.flatMap(({ sink }) => sink ?? []), ...new Set(warnings)].sort(), words.sort());
  const lines = (HEADERS + code).split('\n');
  for (const { location, message } of said) if (location) assert.match(lines[location.line - 1], /\/\/ here$/, message);
  return { ...result, message: said[0]?.message };
}
