// Reads the contract of a function with no body.
import type { Lattice } from '../../../ir/program';
import type { Span } from '../../../support/source';
import { quote } from '../../../support/wording';
import { Problem } from '../preprocess/problem';
import { pastedSymbol } from '../preprocess/strays';
import { spell } from '../preprocess/tokens';
import { clausesOf, splitAtDots, type Clause } from './clause';
import type { PolicyText } from './comments';
import { expressionAt, levelIn, readPath, type MacroSite } from './terms';

export const CONTRACT_KEYWORDS = ['reads', 'writes', 'output'] as const;

export interface ContractOperand {
  /** A parameter, a global, `errno` or `return`. */
  readonly root: string;
  /** The root and the fields after it, as in `ctx->state`. */
  readonly text: string;
  /** C expressions: the elements from `first`, or from 0, up to `size`. */
  readonly first?: string;
  readonly size?: string;
  readonly span: Span;
}

export interface ContractClause {
  readonly kind: (typeof CONTRACT_KEYWORDS)[number] | 'fresh';
  /** Of fresh values. */
  readonly level?: string;
  readonly operands: readonly ContractOperand[];
}

export interface Contract {
  readonly clauses: readonly ContractClause[];
  /** The clauses on one line. */
  readonly text: string;
  readonly span: Span;
}

/** Throws a `Problem`. Its levels are those of the function that is checked; with no lattice, any word may be one. */
export function parseContract(
  texts: readonly Pick<PolicyText, 'span' | 'clauses'>[],
  site: MacroSite,
  lattice?: Lattice,
): Contract {
  const written = texts
    .flatMap((text) => clausesOf(text.clauses, text.span))
    .filter((clause) => !(clause.accept('extern') && clause.tokens.length === 1));
  const text = written.map(({ tokens, position }) => spell(tokens.slice(position)).trim()).join('; ');
  const clauses = written.map((clause) => readClause(clause, site, lattice));
  checkResult(clauses);
  return { clauses, text, span: texts[0].span };
}

function readClause(clause: Clause, site: MacroSite, lattice?: Lattice): ContractClause {
  const pasted = pastedSymbol(clause.tokens);
  if (pasted) throw pasted;
  const word = clause.name(`'reads', 'writes' or a level`);
  const kind = CONTRACT_KEYWORDS.find((keyword) => keyword === word.text);
  const level = kind ? undefined : lattice ? levelIn(lattice, word, CONTRACT_KEYWORDS) : word.text;
  const operands = clause.list(',', (): ContractOperand => {
    const start = clause.position;
    const [root] = readPath(clause);
    const text = clause.tokens.slice(start, clause.position).reduce((all, token) => all + token.text, '');
    const ends = clause.accept('[') ? splitAtDots(clause.untilBracket()) : [];
    const [size, first] = ends.map((tokens) => expressionAt(site, tokens, clause).text).reverse();
    return { root, text, first, size, span: clause.spanFrom(start) };
  });
  clause.finish();
  return { kind: kind ?? 'fresh', level, operands };
}

function checkResult(clauses: readonly ContractClause[]): void {
  const mentions = clauses.flatMap(({ kind, operands }) =>
    operands.filter(({ root }) => root === 'return').map((operand) => ({ kind, ...operand })),
  );
  mentions.forEach(({ kind, text, first, span }, position) => {
    const fail = (message: string): never => {
      throw new Problem('invalid-policy', span, message);
    };
    if (position > 0) fail('the result is given twice');
    if (kind === 'reads' || kind === 'output') fail(`${quote(kind)} cannot name the result`);
    if (text !== 'return' || first !== undefined) fail('a contract names the result only as a whole');
  });
}
