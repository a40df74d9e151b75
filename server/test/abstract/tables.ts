// Tables of small C functions, each with what the abstract interpreter must leave open.
import assert from 'node:assert/strict';
import { interpretAbstractly } from '../../src/engines/abstract/interpret';
import { goalsOf } from '../../src/engines/goal';
import { compileC } from '../c/front-end';

/** Long enough for a call to earn a summary. */
export const SPEND = 'for (int spent = 0; spent < 20; spent++) {}';

export const interpret = (program, options = {}) => interpretAbstractly(program, goalsOf(program), options);

export function programIn(code: string) {
  const { program, diagnostics } = compileC(code);
  assert.ok(program, diagnostics[0]?.message);
  return program;
}

/** All that the engine leaves open: the goals by sink or kind, and then the obstacles. */
export function doubtsIn(code: string) {
  const program = programIn(code);
  const goals = goalsOf(program);
  const { proved, ruledOut, gaveUp } = interpretAbstractly(program, goals);
  if (gaveUp) return `gave up: ${gaveUp}`;
  const open = goals.filter((goal) => !proved.has(goal)).map(({ sink, kind }) => sink?.name ?? kind);
  return [...open, ...['fault', 'undefined', 'unsupported'].filter((obstacle) => !ruledOut.has(obstacle))].join(' ');
}

export function table(rows: Record<string, [doubts: string, code: string]>) {
  for (const [name, [doubts, code]] of Object.entries(rows)) it(name, () => assert.equal(doubtsIn(code), doubts));
}

export const ti = (body: string, before = '') =>
  `${before}\n// twinrun: startup; high h; low l, return\nint f(uint8_t h, uint8_t l) { ${body} }`;
export const under = (property: string, body: string, before = '') =>
  ti(body, before).replace('startup', `property ${property}; startup`);

/** What must not depend on the summaries at hand. */
export const answerOf = ({ proved, ruledOut, alwaysFinishes, hasFixpoint, suspects }) => [
  [...proved].map(({ sink, kind }) => sink?.name ?? kind),
  [...ruledOut],
  [alwaysFinishes, hasFixpoint, suspects.length],
];
