// The parts that the clauses of a policy and of a contract are made of.
import type { Lattice } from '../../../ir/program';
import { nearestName } from '../../../support/spelling';
import { quote } from '../../../support/wording';
import type { Preprocessed } from '../preprocess/preprocessed';
import { Problem } from '../preprocess/problem';
import { pastedSymbol } from '../preprocess/strays';
import { lex, spell, type Token } from '../preprocess/tokens';
import { spanOfAll, type Clause } from './clause';
import type { ExpressionClause, InputPath } from './policy';

export interface MacroSite {
  readonly preprocessed: Preprocessed;
  /** The macros in force at this offset of the preprocessed text apply. */
  readonly offset: number;
}

export function readPath(clause: Clause): InputPath {
  const path = [clause.name(`a parameter, a global or 'return'`).text];
  while (clause.accept('->') || clause.accept('.')) path.push(clause.name('a field').text);
  return path;
}

export function levelIn(
  { levels, atOrBelow }: Lattice,
  { text, span }: Token,
  alternatives: readonly string[] = [],
): string {
  if (atOrBelow.has(text)) return text;
  const nearest = nearestName(text, [...levels, ...alternatives]);
  const known = `${levels.slice(0, 8).map(quote).join(', ')}${levels.length > 8 ? ', …' : ''}`;
  const advice = nearest ? `did you mean '${nearest}'?` : `use one of ${known}, or declare it in a 'lattice' clause`;
  throw new Problem('unknown-level', span, `${quote(text)} is not a level: ${advice}`);
}

export function expressionAt(site: MacroSite, tokens: readonly Token[], clause: Clause): ExpressionClause {
  if (tokens.length === 0) clause.refuse('an expression');
  const span = spanOfAll(tokens);
  const expansion = site.preprocessed.expand(spell(tokens), span, site.offset);
  if ('error' in expansion) throw new Problem(expansion.error.code, span, expansion.error.message);
  const expanded = lex(expansion.text).tokens.map((token) => ({ ...token, span }));
  if (isEnclosed(expanded)) return { text: expansion.text, span };
  throw pastedSymbol(expanded) ?? new Problem('invalid-policy', span, `${quote(expansion.text)} is not an expression`);
}

/** Whether tokens stay inside any parentheses that are put around them. */
export function isEnclosed(tokens: readonly Token[]): boolean {
  const closers: string[] = [];
  for (const { kind, text } of tokens) {
    if (kind === 'other' || ['{', '}', ';', '#', '##'].includes(text)) return false;
    if (text === '(' || text === '[') closers.push(text === '(' ? ')' : ']');
    if ((text === ')' || text === ']') && closers.pop() !== text) return false;
  }
  return tokens.length > 0 && closers.length === 0;
}
