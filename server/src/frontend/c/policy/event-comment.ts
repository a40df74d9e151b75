// Reads a comment among statements. Each operand of its clauses becomes a call, which `lower/event-comments.ts` knows.
import type { Span } from '../../../support/source';
import { nearestName } from '../../../support/spelling';
import { quote } from '../../../support/wording';
import { Problem } from '../preprocess/problem';
import { pastedSymbol } from '../preprocess/strays';
import { lex, spell, type Token } from '../preprocess/tokens';
import { type Clause, clausesOf, spanOfAll, splitAtDots } from './clause';
import type { PolicyText } from './comments';
import { isEnclosed } from './terms';

export const EVENT_KEYWORDS = ['reveal', 'output', 'secret'] as const;
export type EventKeyword = (typeof EVENT_KEYWORDS)[number];

/** It takes an expression, or a pointer and a count. For a `secret`, the expression is an address. */
export const calleeOf = (keyword: EventKeyword): string => `__twinrun_comment_${keyword}`;

const FIRST_WORD = /^[\s;]*([\p{L}_][\p{L}\d_]*)(?!\s*(?:=[^=]|->|[.[,]))/u;
const UNFINISHED = /(?:[-+*/%&|^<>=!~?:,([]|^\s*(?:reveal|output|secret))\s*$/;
const CONTINUING = /^\s*[-+*/%&|^<>=!?:,)\]].*\w|^\s*[)\]]/;

/** Prose has two words in a row, or ends a sentence. */
export function mayBeExpression(text: string): boolean {
  const plain = text.replace(/\((?:unsigned|signed|long|const|struct)[\w *]*\)|sizeof |;.*/g, '');
  return /\w/.test(text) && !/[\p{L}\d] +[\p{L}\d]|[.:!?]\s*$/u.test(plain);
}

/** Whether its first line is a word and an expression. */
export function mayBeClause(clauses: string): boolean {
  return FIRST_WORD.test(clauses) && mayBeExpression(clauses.replace(FIRST_WORD, '').split(/[\r\n]/)[0]);
}

/** The keyword that a text starts with, or that its first word is a slip for. */
export function keywordMeantBy(clauses: string): string | undefined {
  const word = FIRST_WORD.exec(clauses)?.[1];
  return word && (EVENT_KEYWORDS.find((each) => each === word) ?? nearestName(word, EVENT_KEYWORDS));
}

/** Whether it starts with one, or a later line that has its own `twinrun:` does. */
export function holdsEvent(clauses: string): boolean {
  return clauses
    .split(/[\r\n]/)
    .some((line, index) => keywordMeantBy(index === 0 ? clauses : /^\s*;/.test(line) ? line : ''));
}

/** Drops those that are events, as far as the braces of a text that is not preprocessed can tell. */
export function withoutEvents(text: string, policies: readonly PolicyText[]): readonly PolicyText[] {
  if (!policies.some(({ clauses }) => keywordMeantBy(clauses))) return policies;
  const braces = lex(text).tokens.filter((token) => token.text === '{' || token.text === '}');
  const depthAt = (offset: number): number =>
    braces.reduce((depth, brace) => depth + (brace.span.start > offset ? 0 : brace.text === '{' ? 1 : -1), 0);
  return policies.filter(
    ({ clauses, commentStart }) =>
      !keywordMeantBy(clauses) || startsWithLevel(text, clauses) || depthAt(commentStart) <= 0,
  );
}

/** A lattice in the text may give a level the name of a keyword. */
export function startsWithLevel(text: string, clauses: string): boolean {
  return new RegExp(String.raw`\blattice\b[^;]*\b${FIRST_WORD.exec(clauses)?.[1]}\b`).test(text);
}

/** Throws a `Problem`. */
export function statementsOf(text: PolicyText, expand: (tokens: readonly Token[]) => Token[]): Token[] {
  return clausesOf(withoutProse(text), text.span).flatMap((clause) => {
    const pasted = pastedSymbol(clause.tokens);
    if (pasted) throw pasted;
    const keyword = readKeyword(clause);
    return operandsOf(clause).flatMap((operand, position) => {
      const span = spanOfAll(position === 0 ? [clause.tokens[0], ...operand] : operand);
      const words = (code: string): Token[] => lex(code).tokens.map((token) => ({ ...token, span }));
      const group = (tokens: readonly Token[]): Token[] => {
        const expanded = expand(tokens);
        if (expanded.length === 1 && expanded[0].kind === 'name') return expanded;
        if (isEnclosed(expanded)) return [...words('('), ...expanded, ...words(')')];
        throw new Problem('invalid-policy', span, `${quote(spell(operand))} is not an expression`);
      };
      const open = openingOfCount(operand);
      const given = (): Token[] => {
        if (open === undefined) return [...words(keyword === 'secret' ? '&' : ''), ...group(operand)];
        const [pointer, [end, first]] = [operand.slice(0, open), splitAtDots(operand.slice(open + 1, -1)).reverse()];
        const less = (sign: string): Token[] => (first ? [...words(sign), ...group(first)] : []);
        return [...group(pointer), ...less('+'), ...words(','), ...group(end), ...less('-')];
      };
      const call = [...words(`${calleeOf(keyword)}(`), ...given(), ...words(');')];
      return call.map((token) => ({ ...token, use: undefined, startsLine: false }));
    });
  });
}

/** Blanks the lines that go on with no clause, since a comment among statements often runs into the next. */
function withoutProse({ clauses, span }: PolicyText): string {
  let kept = '';
  let isAfterProse = false;
  for (const line of clauses.split(/(?<=\n|\r(?!\n))/)) {
    const isMarked = /^\s*;/.test(line);
    const depth = kept.replace(/[^([]/g, '').length - kept.replace(/[^)\]]/g, '').length;
    const isOpen: boolean = !isAfterProse && (depth > 0 || UNFINISHED.test(kept.slice(kept.lastIndexOf(';') + 1)));
    const isClause = keywordMeantBy(line) !== undefined && mayBeClause(line);
    const goesOn: boolean =
      !isAfterProse && (/;\s*$/.test(kept) ? isClause : CONTINUING.test(line) && mayBeExpression(line));
    const isRead: boolean = isMarked || isOpen || goesOn;
    if (!isRead && isClause) {
      const start = span.start + kept.length + line.search(/\S/);
      const message =
        "this looks like one more clause: start it with 'twinrun:', or part prose from clauses by an empty line";
      throw new Problem('invalid-policy', { ...span, start, end: start + line.trim().length }, message);
    }
    isAfterProse = !isRead;
    kept += isRead ? line : ' '.repeat(line.length);
  }
  return kept;
}

function readKeyword(clause: Clause): EventKeyword {
  const { text, span } = clause.name(`'reveal', 'output' or 'secret'`);
  const keyword = EVENT_KEYWORDS.find((each) => each === text);
  if (keyword) return keyword;
  const nearest = nearestName(text, EVENT_KEYWORDS);
  const advice = nearest ? `did you mean '${nearest}'?` : "use 'reveal', 'output' or 'secret'";
  throw new Problem('invalid-policy', span, `${quote(text)} cannot stand among statements: ${advice}`);
}

const depthChange = ({ text }: Token): number =>
  Number(text === '(' || text === '[') - Number(text === ')' || text === ']');

function operandsOf(clause: Clause): Token[][] {
  return clause.list(',', () => {
    const { tokens, position: start } = clause;
    for (
      let depth = 0;
      clause.position < tokens.length && (depth > 0 || tokens[clause.position].text !== ',');
      clause.skip()
    ) {
      const [previous, token] = [tokens[clause.position - 1], tokens[clause.position]];
      const followsWord = clause.position > start && previous.kind !== 'punctuator' && previous.text !== 'sizeof';
      if (depth === 0 && followsWord && token.kind === 'name') clause.refuse(`';'`);
      depth += depthChange(token);
    }
    return clause.position > start ? tokens.slice(start, clause.position) : clause.refuse('an expression');
  });
}

/** Of the `[` in `p[n]`, where `p` is a name or a group, with any fields and indices after it. */
function openingOfCount(tokens: readonly Token[]): number | undefined {
  let [depth, opening, outline] = [0, 0, ''];
  for (const [index, token] of tokens.entries()) {
    if (depth === 0)
      [opening, outline] = [index, outline + (token.kind === 'name' && token.text !== 'sizeof' ? 'w' : token.text)];
    depth += depthChange(token);
  }
  return /^(?:w\(?|\()(?:\.w|->w|\[)*\[$/.test(outline) && tokens.at(-1)?.text === ']' ? opening : undefined;
}

export interface EventComment {
  /** Where the comment that holds `twinrun:` starts. */
  readonly start: number;
  readonly span: Span;
  /** Where it stands in the preprocessed text. */
  readonly offset: number;
  /** Why it does not act. */
  readonly flaw?: Problem;
}
