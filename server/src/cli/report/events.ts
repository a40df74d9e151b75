import type { RunEvent } from '../../interpreter/events';
import type { Program } from '../../ir/program';
import { printable } from '../../support/text';
import { describeValue } from '../../witness/shown-events';

/** What an observer sees of it: of a reveal also its place, and of an output not. */
export function renderEvent({ source, policy }: Program, event: RunEvent): string {
  const { statement, level, span } = event;
  const audience = level === policy.lattice.levels[0] ? '' : ` to ${level}`;
  if (statement.kind === 'output') return printable(`output ${describeValue(event)}${audience}`);
  const { line, column } = source.locate(span);
  return printable(`reveal ${describeValue(event)}${audience} at ${line}:${column}`);
}
