// Tells from the tokens so far whether a statement may stand next, with a stack of the brackets that are open.
import type { Token } from './tokens';

interface Frame {
  readonly kind: 'file' | 'block' | 'other';
  /** The word before a `(`, or before the head of a block. */
  readonly head?: string;
  /** Set for the block of a `({ })`. */
  readonly hasValue?: boolean;
  /** Of the unfinished statement, with a group as its opening bracket. */
  words: string[];
  /** The first word of the statement before. */
  previous?: string;
  /** The `do`s whose `while` is yet to come. */
  openDos: number;
  /** The `head` of the group that was closed last. */
  closedHead?: string;
}

const HEADS = new Set(['if', 'for', 'while', 'switch']);
const JUMPS = new Set(['return', 'break', 'continue', 'goto']);
const NOT_BETWEEN = 'it is not between two statements of a block';

export class StatementPlace {
  private readonly frames: Frame[] = [{ kind: 'file', words: [], openDos: 0 }];
  private seen = 0;

  /** They may grow. */
  constructor(private readonly tokens: readonly Token[]) {}

  get isInFunction(): boolean {
    this.catchUp();
    return this.frames[1]?.kind === 'block';
  }

  /** Why a statement that is put here would not run, or would change the meaning of those around it. */
  obstacleBefore(next?: string): string | undefined {
    this.catchUp();
    const { kind, head, hasValue, words, previous, openDos } = this.frames[this.frames.length - 1];
    if (kind !== 'block') return NOT_BETWEEN;
    if (words.length > 0)
      return HEADS.has(words[0]) || /^(?:else|do)$/.test(words[0])
        ? 'put braces around the body that it stands before, or move it above the statement'
        : NOT_BETWEEN;
    if (next === 'else' || openDos > 0)
      return `it stands before ${next === 'else' ? "an 'else'" : "the 'while' of a 'do'"}, so move it inside braces`;
    if (hasValue && next === '}') return "it would be the value of this '({ })', so move it up";
    if (head === 'switch' && previous === undefined)
      return "no run gets here, so move it above the 'switch' or below a 'case'";
    return previous && JUMPS.has(previous) ? `no run gets here, so move it above the '${previous}'` : undefined;
  }

  private catchUp(): void {
    for (; this.seen < this.tokens.length; this.seen++) this.pass(this.tokens[this.seen].text);
  }

  private pass(text: string): void {
    const { frames } = this;
    const frame = frames[frames.length - 1];
    const { words } = frame;
    if (text === ')' || text === ']' || text === '}') {
      if (frames.length === 1) return;
      frames.pop();
      const outer = frames[frames.length - 1];
      outer.closedHead = frame.head;
      if (frame.kind === 'block') endStatement(outer);
      return;
    }
    if (text === '{') frames.push({ ...this.braceIn(frame), words: [], openDos: 0 });
    else if (text === '(' || text === '[') frames.push({ kind: 'other', head: words.at(-1), words: [], openDos: 0 });
    else if (text === 'do') frame.openDos++;
    else if (text === 'while' && words.length === 0 && frame.openDos > 0) frame.openDos--;
    const isLabel =
      text === ':' && (words.length === 1 || (words[0] === 'case' && count(words, '?') === count(words, ':')));
    words.push(isLabel ? '' : text);
    if (text === ';' || (isLabel && frame.kind === 'block')) endStatement(frame);
  }

  private braceIn({ kind, words, closedHead }: Frame): Pick<Frame, 'kind' | 'head' | 'hasValue'> {
    const last = words.at(-1);
    const isExpression = words.length === 0 && this.tokens[this.seen - 1]?.text === '(';
    if (kind === 'other') return isExpression ? { kind: 'block', hasValue: true } : { kind };
    const isTag = closedHead === '__attribute__' && /^(?:struct|union|enum)$/.test(words.at(-3) ?? '');
    const isBlock =
      kind === 'file'
        ? !isTag && !words.includes('=') && (last === undefined || last === '(' || last === '[')
        : last === undefined || /^(?:else|do|:)$/.test(last) || (last === '(' && HEADS.has(closedHead ?? ''));
    return isBlock ? { kind: 'block', head: last === '(' ? closedHead : undefined } : { kind: 'other' };
  }
}

function endStatement(frame: Frame): void {
  frame.previous = frame.words[0];
  frame.words = [];
}

function count(words: readonly string[], word: string): number {
  return words.filter((each) => each === word).length;
}
