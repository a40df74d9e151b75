// Finds the comments that look like a policy and are not read as one. The less a line's start looks like `twinrun:`,
// the more what follows must look like clauses, so that prose which mentions twinrun is left alone.
import type { Span } from '../../../support/source';
import { nearestName } from '../../../support/spelling';
import { commentsOf, contractTexts, policyTexts, type PolicyText } from './comments';
import { withoutEvents } from './event-comment';

export interface Lookalike extends PolicyText {
  /** `parted` is for clauses that follow a policy, but in another comment. */
  readonly flaw: 'marker' | 'mid-line' | 'no-marker' | 'parted';
}

/** `Possible` clauses are well formed, `Likely` ones also use a policy's words, and `Certain` ones are no prose. */
const enum Likeness {
  None,
  Possible,
  Likely,
  Certain,
}

const LONGEST_LINE = 1000;
const MAY_HOLD_ONE = /twin|\b(?:high|low|property|lattice)\b/i;
const TELLTALE = /run|high|low|property|lattice|ignore|trust|assume|declassify|;/i;
const DECORATION = /^[\s/*!]+|[\s*/]+$/gu;
const NAME = String.raw`[\p{L}_][\p{L}\d_]*`;
const PATH = String.raw`\*?${NAME}(?:(?:->|\.)${NAME}|\[[^\]]*\])*`;
const LEVEL_CLAUSE = new RegExp(String.raw`^(${NAME}) (?!(?:and|or|is)$)${PATH}(?: ?, ?${PATH})*,?$`, 'u');
const FIXED_CLAUSE = new RegExp(String.raw`^${PATH} ?= ?(?!=)(.+)$`, 'u');
const KEYWORD_CLAUSE = /^(?:property (?:ti|ts|ct)$|lattice \w+ ?< ?\w|default low$|ignore undefined$|trust asm$)/;
/** Clauses that prose has no use for. */
const TELLING_CLAUSE = /^(?:property (?:ti|ts|ct)$|(?:high|low) (?:.*, ?)?return\b)/;
/** Where a `;` may have been forgotten. */
const BEFORE_CLAUSE = /(?<=[\w\])]) (?=(?:high|low|property|assume|declassify) )/g;
/** One or two words, with whatever signs stand around them. */
const MARKER = /^[^\p{L}]{0,3}(\p{L}+(?:[-_. ]run)?)(?:[-_ ]policy)?([^\p{L}*]*)/iu;
const MID_LINE = /(?<![\p{L}\d_'"`‘“/.-]|['"`‘“]\/[/*] ?)twinrun ?: ?/iu;

/** Every comment that is meant as a policy, read as one or not, in order. */
export function policyAttempts(text: string): PolicyText[] {
  const policies = policyTexts(text);
  return [...withoutEvents(text, policies), ...lookalikesIn(text, policies)].sort(
    (first, second) => first.span.start - second.span.start,
  );
}

/** `policies` are those of the text, in order. Of lines with no code between, only the first such is given. */
export function lookalikesIn(text: string, policies: readonly PolicyText[]): Lookalike[] {
  if (!MAY_HOLD_ONE.test(text)) return [];
  const found: Lookalike[] = [];
  let [next, lastEnd, isReported] = [0, 0, false];
  let above: PolicyText | undefined;
  const contracts = contractTexts(text);
  const isInContract = ({ start, end }: Span): boolean =>
    contracts.some(({ span, commentEnd }) => end > span.start && start <= commentEnd);
  const lines = commentLines(text);
  for (const [index, { comment, span, words }] of lines.entries()) {
    // Code lies between this comment and the last.
    if (comment.start >= lastEnd && /\S/.test(text.slice(lastEnd, comment.start)))
      [above, isReported] = [undefined, false];
    lastEnd = comment.end;
    while (next < policies.length && policies[next].commentEnd < span.start) next++;
    if (next < policies.length && span.end > policies[next].span.start) {
      [above, isReported] = [policies[next], false];
      continue;
    }
    if (isReported || !(above || mayBeAttempt(words, lines[index + 1]?.words ?? ''))) continue;
    const flaw = markerFlaw(words, lines[index + 1]?.words ?? '') ?? clauseFlaw(words, above, policies.length > 0);
    if (!flaw || isInContract(span)) continue;
    isReported = true;
    found.push({
      flaw,
      span,
      clauses: text.slice(span.start, span.end),
      commentStart: comment.start,
      commentEnd: span.end,
    });
  }
  return found;
}

/** Those that hold any text, without the comment's own signs, and with single spaces in `words`. */
function commentLines(text: string): { comment: Span; span: Span; words: string }[] {
  return [...commentsOf(text).comments.values()].flat().flatMap((comment) =>
    [...text.slice(comment.start, comment.end).matchAll(/[^\r\n]+/g)].flatMap(({ 0: whole, index }) => {
      const line = whole.slice(0, LONGEST_LINE);
      const own = line.replace(DECORATION, '');
      const start = comment.start + index + line.indexOf(own);
      return own ? { comment, span: { start, end: start + own.length }, words: own.replace(/\s+/g, ' ') } : [];
    }),
  );
}

/** A quick test that most prose fails. With no policy above it, a line needs the marker, or clauses that are likely. */
function mayBeAttempt(line: string, nextLine: string): boolean {
  return TELLTALE.test(line) || TELLTALE.test(nextLine);
}

function markerFlaw(line: string, nextLine: string): Lookalike['flaw'] | undefined {
  const [marker = '', word = '', signs = ''] = MARKER.exec(line) ?? [];
  const rest = line.slice(marker.length);
  const letters = word.toLowerCase().replace(/[-_. ]/, '');
  const isName = letters === 'twinrun';
  if (isName || nearestName(letters, ['twinrun'])) {
    const isTagged = isName && (signs.includes(':') || line.startsWith('@'));
    if (likeness(rest || nextLine) >= (isTagged ? Likeness.Possible : Likeness.Likely)) return 'marker';
    if (likeness(rest.replace(BEFORE_CLAUSE, ';')) === Likeness.Certain) return 'marker';
    if (isTagged && /^(?:high|low|property|lattice|assume|declassify|extern) /.test(rest)) return 'marker';
  }
  const inside = MID_LINE.exec(line);
  if (inside && likeness(line.slice(inside.index + inside[0].length) || nextLine) >= Likeness.Likely) return 'mid-line';
  return signs.includes(':') && likeness(rest) === Likeness.Certain ? 'no-marker' : undefined;
}

/** `above` is the policy that the line follows with no code between. */
function clauseFlaw(line: string, above: PolicyText | undefined, hasPolicies: boolean): Lookalike['flaw'] | undefined {
  const own = likeness(line);
  if (own === Likeness.None) return undefined;
  const levels: readonly string[] = /\blattice\b([^;]*)/.exec(above?.clauses ?? '')?.[1].match(/\w+/g) ?? [];
  if (above && (own >= Likeness.Likely || isConstantClause(line) || levels.includes(line.split(' ')[0])))
    return 'parted';
  return own === Likeness.Certain || (hasPolicies && TELLING_CLAUSE.test(line)) ? 'no-marker' : undefined;
}

/** As in `n = 16`, and not `n = 16;`, which may be code that is commented out. */
function isConstantClause(line: string): boolean {
  return /^(?:\d\w*|[A-Z_]+)$/.test(FIXED_CLAUSE.exec(line)?.[1] ?? '');
}

function likeness(line: string): Likeness {
  const bare = line.replace(line.includes('(') ? /\.$/ : /[.)]$/, '');
  const clauses = bare
    .split(';')
    .map((clause) => clause.trim())
    .filter(Boolean);
  const each = clauses.map(likenessOfClause);
  if (each.length === 0 || each[0] === Likeness.None) return Likeness.None;
  const isList = each.length > 1 && !each.includes(Likeness.None);
  if (isList && clauses.some((clause) => TELLING_CLAUSE.test(clause))) return Likeness.Certain;
  return each.includes(Likeness.Likely) || (isList && /\breturn\b|\[|->/.test(line))
    ? Likeness.Likely
    : Likeness.Possible;
}

function likenessOfClause(clause: string): Likeness {
  if (KEYWORD_CLAUSE.test(clause)) return Likeness.Likely;
  const expression = /^(?:assume|declassify) (.+?)(?: to \w+)?$/.exec(clause)?.[1];
  if (expression) return isExpression(expression) ? Likeness.Likely : Likeness.None;
  const level = LEVEL_CLAUSE.exec(clause)?.[1];
  if (level) return /^(?:high|low)$/.test(level) ? Likeness.Likely : Likeness.Possible;
  const value = FIXED_CLAUSE.exec(clause)?.[1];
  return value && isExpression(value) ? Likeness.Possible : Likeness.None;
}

/** Prose has two words in a row. */
function isExpression(text: string): boolean {
  return !/[\p{L}\d] [\p{L}\d]/u.test(text.replace(/\((?:unsigned|signed|long)[\w ]*\)|sizeof /g, ''));
}
