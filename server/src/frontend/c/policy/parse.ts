import type { Poll } from '../../../support/budget';
import type { Diagnostic } from '../../../support/diagnostic';
import { PROPERTIES, type Lattice, type Property } from '../../../ir/program';
import type { Span } from '../../../support/source';
import { buildLattice, DEFAULT_LATTICE } from '../../../ir/lattice';
import { quote } from '../../../support/wording';
import { nearestName } from '../../../support/spelling';
import type { Preprocessed } from '../preprocess/preprocessed';
import { Problem } from '../preprocess/problem';
import { pastedSymbol } from '../preprocess/strays';
import { lex, spell, type Token } from '../preprocess/tokens';
import { Clause, clausesOf, splitAtDots, spanOfAll } from './clause';
import type { PolicyText } from './comments';
import type { CPolicy, ExpressionClause, FixedClause, InputPath, LevelClause } from './policy';

export const POLICY_KEYWORDS = [
  'property',
  'lattice',
  'assume',
  'declassify',
  'default',
  'startup',
  'ignore',
  'trust',
] as const;

export interface ParsedPolicy {
  /** Absent after an error. */
  readonly policy?: CPolicy;
  readonly diagnostics: readonly Diagnostic[];
}

export interface PolicySite {
  readonly entry: string;
  readonly preprocessed: Preprocessed;
  /** The macros in force at this offset of the preprocessed text apply. */
  readonly offset: number;
  readonly poll?: Poll;
}

/** Reads the policy of one function, which several comments may hold between them. */
export function parsePolicy(texts: readonly Pick<PolicyText, 'span' | 'clauses'>[], site: PolicySite): ParsedPolicy {
  const reader = new PolicyReader(site);
  const { span } = texts[0];
  const clauses = texts.flatMap((text) => clausesOf(text.clauses, text.span));
  if (clauses.length === 0) {
    reader.report(
      new Problem('invalid-policy', span, `this policy is empty: give levels, as in 'high key; low return'`),
    );
  }
  // Levels may be used before the clause that declares them.
  const isLattice = (clause: Clause): boolean => clause.keyword === 'lattice';
  for (const clause of clauses.filter(isLattice)) reader.read(clause);
  if (reader.diagnostics.length === 0) for (const clause of clauses) if (!isLattice(clause)) reader.read(clause);

  const { diagnostics, property, lattice = DEFAULT_LATTICE, levels, fixed, assumptions, releases } = reader;
  if (diagnostics.length > 0) return { diagnostics };
  const policy = {
    entry: site.entry,
    span,
    property,
    lattice,
    ...reader.settings,
    levels,
    fixed,
    assumptions,
    releases,
  };
  return { policy, diagnostics };
}

class PolicyReader {
  readonly diagnostics: Diagnostic[] = [];
  readonly levels: LevelClause[] = [];
  readonly fixed: FixedClause[] = [];
  readonly assumptions: ExpressionClause[] = [];
  readonly releases: ExpressionClause[] = [];
  property?: Property;
  lattice?: Lattice;
  settings: Pick<CPolicy, 'defaultLevel' | 'isStartup' | 'ignoresUndefined' | 'trustsWrapping'> = {};
  private readonly said = new Set<string>();

  constructor(private readonly site: PolicySite) {}

  read(clause: Clause): void {
    this.site.poll?.();
    try {
      const pasted = pastedSymbol(clause.tokens);
      if (pasted) throw pasted;
      if (clause.keyword === 'property') this.readProperty(clause);
      else if (clause.keyword === 'lattice') this.readLattice(clause);
      else if (clause.keyword === 'assume') this.assumptions.push(this.expression(clause.skip().rest(), clause));
      else if (clause.keyword === 'declassify') this.readRelease(clause);
      else if (clause.keyword === undefined || clause.keyword === '*') this.readFixed(clause);
      else if (!this.readSetting(clause)) this.readLevels(clause);
      clause.finish();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      this.report(error);
    }
  }

  report(problem: Problem): void {
    this.diagnostics.push(problem.toDiagnostic(this.site.preprocessed.source));
  }

  private readProperty(clause: Clause): void {
    this.once('the property', clause.span);
    const { text, span } = clause.skip().name('ti, ts or ct');
    this.property = PROPERTIES.find((property) => property === text);
    if (!this.property) throw new Problem('invalid-policy', span, `${quote(text)} is not a property: use ti, ts or ct`);
  }

  private readLattice(clause: Clause): void {
    this.once('the lattice', clause.span);
    clause.skip();
    const chains = clause.list(',', () => {
      const chain = clause.list('<', () => clause.name('a level'));
      if (chain.length === 1) clause.refuse(`'<'`);
      return chain.map(({ text, span }) => ({ text, ...span }));
    });
    const error = (code: string, { start, end }: Span, message: string): void =>
      this.report(new Problem(code, { ...clause.span, start, end }, message));
    this.lattice = buildLattice(chains, error, () => this.site.poll?.());
  }

  private readRelease(clause: Clause): void {
    const tokens = clause.skip().rest();
    const hasLevel = tokens.length > 2 && tokens.at(-2)?.text === 'to' && tokens.at(-1)?.kind === 'name';
    const release = this.expression(hasLevel ? tokens.slice(0, -2) : tokens, clause);
    this.releases.push(hasLevel ? { ...release, to: this.level(tokens[tokens.length - 1]) } : release);
  }

  /** Returns whether the clause is one. A level of the same name wins, so that a policy that has one keeps its meaning. */
  private readSetting(clause: Clause): boolean {
    const { keyword = '' } = clause;
    if (this.lattice?.atOrBelow.has(keyword)) return false;
    if (keyword === 'default') {
      this.once('the default level', clause.span);
      this.settings = { ...this.settings, defaultLevel: this.level(clause.skip().name('a level')) };
    } else if (keyword === 'startup') {
      clause.skip();
      this.settings = { ...this.settings, isStartup: true };
    } else if (keyword === 'ignore') {
      if (!clause.skip().accept('undefined')) clause.refuse(`'undefined'`);
      this.settings = { ...this.settings, ignoresUndefined: true };
    } else if (keyword === 'trust') {
      if (!clause.skip().accept('wrapping')) clause.refuse(`'wrapping'`);
      this.settings = { ...this.settings, trustsWrapping: true };
    } else return false;
    return true;
  }

  private readFixed(clause: Clause): void {
    const isPointee = clause.accept('*');
    const path = this.path(clause);
    const index = isPointee
      ? '0'
      : clause.accept('[')
        ? this.expression(clause.untilBracket(), clause).text
        : undefined;
    if (!clause.accept('=')) clause.refuse(`'=', or a level before ${quote(path[0])}`);
    this.once(`the value of ${quote(path.join('.') + (index === undefined ? '' : `[${index}]`))}`, clause.span);
    this.fixed.push({
      path,
      ...(index !== undefined && { index }),
      value: this.expression(clause.rest(), clause).text,
      span: clause.span,
    });
  }

  private readLevels(clause: Clause): void {
    const level = this.level(clause.name('a level'), POLICY_KEYWORDS);
    clause.list(',', () => {
      const start = clause.position;
      const path = this.path(clause);
      const [size, end] = clause.accept('[')
        ? splitAtDots(clause.untilBracket()).map((part) => this.expression(part, clause).text)
        : [];
      const span = clause.spanFrom(start);
      if (end !== undefined) return void this.levels.push({ level, path, slice: [size, end], span });
      this.once(`the level of ${quote(path.join('.'))}`, span);
      this.levels.push({ level, path, ...(size !== undefined && { size }), span });
    });
  }

  private path(clause: Clause): InputPath {
    const path = [clause.name(`a parameter, a global or 'return'`).text];
    while (clause.accept('->') || clause.accept('.')) path.push(clause.name('a field').text);
    return path;
  }

  private level({ text, span }: Token, alternatives: readonly string[] = []): string {
    const { levels, atOrBelow } = this.lattice ?? DEFAULT_LATTICE;
    if (atOrBelow.has(text)) return text;
    const nearest = nearestName(text, [...levels, ...alternatives]);
    const known = `${levels.slice(0, 8).map(quote).join(', ')}${levels.length > 8 ? ', …' : ''}`;
    const advice = nearest ? `did you mean '${nearest}'?` : `use one of ${known}, or declare it in a 'lattice' clause`;
    throw new Problem('unknown-level', span, `${quote(text)} is not a level: ${advice}`);
  }

  private expression(tokens: readonly Token[], clause: Clause): ExpressionClause {
    if (tokens.length === 0) clause.refuse('an expression');
    const span = spanOfAll(tokens);
    const expansion = this.site.preprocessed.expand(spell(tokens), span, this.site.offset);
    if ('error' in expansion) throw new Problem(expansion.error.code, span, expansion.error.message);
    const expanded = lex(expansion.text).tokens.map((token) => ({ ...token, span }));
    if (isEnclosed(expanded)) return { text: expansion.text, span };
    throw (
      pastedSymbol(expanded) ?? new Problem('invalid-policy', span, `${quote(expansion.text)} is not an expression`)
    );
  }

  private once(what: string, span: Span): void {
    if (this.said.has(what)) throw new Problem('invalid-policy', span, `${what} is given twice`);
    this.said.add(what);
  }
}

/** Whether tokens stay inside any parentheses that are put around them. */
function isEnclosed(tokens: readonly Token[]): boolean {
  const closers: string[] = [];
  for (const { kind, text } of tokens) {
    if (kind === 'other' || ['{', '}', ';', '#', '##'].includes(text)) return false;
    if (text === '(' || text === '[') closers.push(text === '(' ? ')' : ']');
    if ((text === ')' || text === ']') && closers.pop() !== text) return false;
  }
  return tokens.length > 0 && closers.length === 0;
}
