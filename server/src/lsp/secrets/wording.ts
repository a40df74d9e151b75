import { hasReveals } from '../../ir/events';
import type { Global, Program } from '../../ir/program';
import { carriedLevels, secretsAmong } from './levels';

const MAX_LISTED = 6;

export function listed(items: readonly string[], most = MAX_LISTED): string {
  const shown = items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

export function namedWithLevels(globals: readonly Global[]): string {
  return listed(globals.map(({ level, name }) => `${level} '${name}'`));
}

export function dependenceHere(program: Program, sources: readonly Global[], where = 'Here'): string {
  const { lattice } = program.policy;
  const secrets = secretsAmong(lattice, sources);
  if (secrets.length === 0) return `${where} it depends on no secret.`;
  const levels = carriedLevels(lattice, secrets);
  // Dependence does not know what a reveal excuses.
  const unless = hasReveals(program) ? ', unless a reveal has made it public' : '';
  return `${where} it may depend on ${namedWithLevels(secrets)}, so it may carry level${levels.length > 1 ? 's' : ''} ${listed(levels)}${unless}.`;
}
