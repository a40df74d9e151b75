import { type CancellationToken, type CompletionItem, CompletionItemKind } from 'vscode-languageserver';
import { contractTexts, type PolicyText } from '../../frontend/c/policy/comments';
import { CONTRACT_KEYWORDS } from '../../frontend/c/policy/contract';
import { EVENT_KEYWORDS } from '../../frontend/c/policy/event-comment';
import { POLICY_KEYWORDS } from '../../frontend/c/policy/parse';
import { OPERATIONS } from '../../frontend/c/policy/policy';
import { lex } from '../../frontend/c/preprocess/tokens';
import { PROPERTIES } from '../../ir/program';
import { DEFAULT_LATTICE } from '../../ir/lattice';
import type { Context } from '../context';
import type { Cursor } from '../cursor';
import { rangeOf } from '../spans';
import { wordAt } from '../text/plain';
import { askAt } from './ask';

const { EnumMember, Keyword, Variable } = CompletionItemKind;

/** Only inside a policy, a contract, or a comment that makes an event. */
export async function completionsInC(
  context: Context,
  { document, offset }: Cursor,
  token: CancellationToken,
): Promise<CompletionItem[]> {
  const { start } = wordAt(document.text.getText(), offset);
  const isAround = ({ span, commentEnd }: PolicyText): boolean => span.start < start && offset <= commentEnd;
  const contract = contractTexts(document.text.getText()).find(isAround);
  const policy = contract ?? document.c?.policies.find(isAround);
  if (!policy) return [];
  const range = rangeOf(document, { start, end: offset });
  const items = (labels: readonly string[], kind: CompletionItemKind, detail?: string): CompletionItem[] =>
    labels.map((label) => ({ label, kind, detail, textEdit: { range, newText: label } }));
  const before = policy.clauses.slice(0, start - policy.span.start);
  const typed = lex(before.slice(before.lastIndexOf(';') + 1)).tokens.map(({ text }) => text);
  const levels = items(levelsIn(policy.clauses), EnumMember, 'level');
  const [first, last = ''] = [typed.at(0), typed.at(-1)];

  const startsClause = typed.length === Number(first === 'extern');
  if (contract) return startsClause ? [...items(CONTRACT_KEYWORDS, Keyword), ...levels] : [];
  if (first === 'property') return typed.length === 1 ? items(PROPERTIES, EnumMember, 'property') : [];
  if (first === 'trust') return typed.length === 1 ? items(['wrapping', 'asm'], Keyword) : [];
  if (first === 'observe' && !levels.some(({ label }) => label === first))
    return typed.length === 1 || last === ',' ? items(OPERATIONS, Keyword) : [];
  if (first === 'lattice' || last === '->' || last === '.') return [];
  if (first === 'declassify' && last === 'to') return levels;
  if (typed.length > 1 && /[\w)\]]$/.test(last)) return first === 'declassify' ? items(['to'], Keyword) : [];

  const heading = await askAt(context, { document, offset }, 'heading', token);
  const parameters = (heading?.parameters ?? []).flatMap(({ name, typeText }) => items([name], Variable, typeText));
  const isAmongStatements = heading !== undefined && heading.nameSpan.start < policy.commentStart;
  if (isAmongStatements) return first === undefined ? items(EVENT_KEYWORDS, Keyword) : parameters;
  if (first === undefined) return [...levels, ...items(POLICY_KEYWORDS, Keyword), ...parameters];
  const takesLevel = levels.some(({ label }) => label === first) && (typed.length === 1 || last === ',');
  return takesLevel && heading?.returnsValue ? [...parameters, ...items(['return'], Keyword)] : parameters;
}

function levelsIn(clauses: string): readonly string[] {
  const declared = /;\s*lattice\b([^;]*)/.exec(clauses)?.[1] ?? '';
  const names = lex(declared).tokens.flatMap(({ kind, text }) => (kind === 'name' ? text : []));
  return names.length > 0 ? [...new Set(names)] : DEFAULT_LATTICE.levels;
}
