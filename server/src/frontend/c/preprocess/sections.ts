import { holds } from './condition';
import type { Scope } from './expander';
import { macroName } from './macros';
import { Problem } from './problem';
import { isActive, type OpenFile } from './reader';
import type { Token } from './tokens';

export const CONDITIONALS = new Set(['if', 'ifdef', 'ifndef', 'elif', 'elifdef', 'elifndef', 'else', 'endif']);

/** Obeys one of the `CONDITIONALS`. A group whose condition has an error is left out. */
export function obeyConditional(directive: Token, rest: readonly Token[], open: OpenFile, scope: Scope): void {
  const { text, span } = directive;
  if (text.startsWith('if')) {
    open.sections.push({ directive, state: isActive(open) ? 'waiting' : 'done', hasElse: false });
  }
  const section = open.sections.at(-1);
  if (!section) throw new Problem('invalid-directive', span, `this #${text} has no #if`);
  if (text === 'endif') {
    open.sections.pop();
    return;
  }
  if (section.hasElse) throw new Problem('invalid-directive', span, `this #${text} comes after #else`);
  section.hasElse = text === 'else';
  if (section.state !== 'waiting') section.state = 'done';
  else if (text === 'else' || isTaken(directive, rest, scope)) section.state = 'active';
}

function isTaken(directive: Token, rest: readonly Token[], scope: Scope): boolean {
  if (!directive.text.endsWith('def')) return holds(directive, rest, scope);
  const isDefined = scope.macro(macroName(directive, rest), directive.span) !== undefined;
  return isDefined !== directive.text.endsWith('ndef');
}
