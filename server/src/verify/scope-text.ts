import type { Scope } from './result';

/** The characters that one list may take, beyond its first entry. */
const LIST_WIDTH = 72;

/** A line on what is secret and observed, and another if anything is trusted. The JSON has the lists in full. */
export function describeScope(scope: Scope | undefined): string[] {
  const { secret = [], observed = [], trusted = [] } = scope ?? {};
  // So it is with a function that could not be compiled.
  if (secret.length + observed.length + trusted.length === 0) return [];
  const covered = `secret: ${shortList(secret)}; observed: ${shortList(observed)}`;
  return trusted.length > 0 ? [covered, `trusted: ${shortList(trusted)}`] : [covered];
}

function shortList(entries: readonly string[]): string {
  if (entries.length === 0) return 'nothing';
  let count = 1;
  while (count < entries.length && entries.slice(0, count + 1).join(', ').length <= LIST_WIDTH) count++;
  if (count >= entries.length - 1) return entries.join(', ');
  return `${entries.slice(0, count).join(', ')} and ${entries.length - count} more`;
}
