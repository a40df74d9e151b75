// Puts the statements that `reveal`, `output` and `secret` comments stand for among the code.
import { memoize } from '../../../support/lookup';
import type { SourceText, Span } from '../../../support/source';
import { policyTexts, type PolicyText } from '../policy/comments';
import { type EventComment, holdsEvent, mayBeClause, statementsOf } from '../policy/event-comment';
import { Expander, type Scope, sourceOf } from './expander';
import type { Output } from './output';
import { Problem } from './problem';
import { StatementPlace } from './statement-place';
import type { Token } from './tokens';
import { TOO_LARGE } from './meter';

interface Met {
  readonly text: PolicyText;
  /** The index of the token after it. */
  readonly before: number;
  readonly statements?: readonly Token[];
  flaw?: Problem;
}

export class EventComments {
  /** The comments in functions that hold some other clause. */
  readonly policies: Span[] = [];
  private readonly place: StatementPlace;
  private readonly texts = new Map<string | undefined, ReadonlyMap<number, PolicyText>>();
  private readonly met: Met[] = [];
  /** These wait for the next token, which may show that they are misplaced. */
  private pending: Met[] = [];

  constructor(
    private readonly source: SourceText,
    private readonly output: Output,
    private readonly scope: Scope,
  ) {
    this.place = new StatementPlace(output.tokens);
  }

  get all(): EventComment[] {
    return this.met.map(({ text, before, flaw }) => ({
      start: text.commentStart,
      span: text.span,
      offset: this.output.offsetOf(before),
      flaw,
    }));
  }

  /** To be told of each comment that `#if` leaves in. */
  meet({ start, file }: Span, standsAlone: boolean): void {
    const text = memoize(this.texts, file, () => this.textsIn(file)).get(start);
    if (!text || !this.place.isInFunction) return;
    if (!holdsEvent(text.clauses)) return void this.policies.push(text.span);
    const met = { text, before: this.output.count };
    if (!standsAlone) {
      this.met.push({ ...met, flaw: misplaced(text, "it is in a directive, or among a macro's arguments") });
      return;
    }
    try {
      const statements = statementsOf(text, (tokens) => new Expander(sourceOf(tokens), this.scope).rest());
      this.pending.push({ ...met, statements });
    } catch (error) {
      if (!(error instanceof Problem) || error.code === TOO_LARGE) throw error;
      this.met.push({ ...met, flaw: error });
    }
  }

  /** To be told of each token before it is put out. */
  before(next: Token): void {
    if (this.pending.length === 0) return;
    const obstacle = this.place.obstacleBefore(next.text);
    for (const met of this.pending) {
      if (obstacle) met.flaw = misplaced(met.text, obstacle);
      else for (const token of met.statements ?? []) this.output.add(token);
      this.met.push(met);
    }
    this.pending = [];
  }

  private textsIn(file?: string): Map<number, PolicyText> {
    const { text = '' } = (file === undefined ? this.source : this.source.included.get(file)) ?? {};
    const texts = policyTexts(text, file).filter(({ clauses }) => holdsEvent(clauses) || mayBeClause(clauses));
    return new Map(texts.map((each) => [each.commentStart, each]));
  }
}

function misplaced({ span }: PolicyText, why: string): Problem {
  return new Problem('misplaced-policy', span, `this comment cannot act here: ${why}`);
}
