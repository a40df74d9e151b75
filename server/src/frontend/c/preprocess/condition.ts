import { quote } from '../../../support/wording';
import { Expander, sourceOf, type Scope } from './expander';
import type { Macro } from './macros';
import { MAX_NESTING } from './meter';
import type { Probes } from './probes';
import { Problem } from './problem';
import { pastedSymbol } from './strays';
import { cover, lex, spell, type Token } from './tokens';
import type { Unknowns } from './unknowns';

/** All that a condition can ask. */
export interface Conditions extends Scope {
  readonly probes: Probes;
  readonly isCharSigned: boolean;
  /** The other values that a macro may have, if its own is a guess. */
  readonly rivalsOf: (macro: Macro) => readonly string[];
  /** Like `probes`, but it keeps no record. */
  readonly quietProbes: Probes;
}

/** `#if` computes in `intmax_t` and `uintmax_t`. */
interface Value {
  readonly value: bigint;
  readonly isUnsigned: boolean;
}

const LOOSEST_FIRST = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LOOSEST_FIRST.flatMap((row, rank) => row.split(' ').map((text) => [text, rank] as const)));
const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

const wrap = (value: bigint, isUnsigned: boolean): Value => ({
  value: isUnsigned ? BigInt.asUintN(64, value) : BigInt.asIntN(64, value),
  isUnsigned,
});
const truth = (holds: boolean): Value => wrap(holds ? 1n : 0n, false);

/** Whether the condition of an `#if` or `#elif` holds. */
export function holds(
  directive: Token,
  tokens: readonly Token[],
  scope: Conditions,
  unknowns: Pick<Unknowns, 'tested' | 'evaluated' | 'guessed'>,
): boolean {
  const under = (own: Conditions, notes: Pick<Unknowns, 'tested' | 'evaluated'>): boolean =>
    new Condition(directive, new Expander(sourceOf(tokens), own), own, notes).whole();
  const used = new Set<Macro>();
  const watched: Scope['macro'] = (name, at) => {
    const macro = scope.macro(name, at);
    if (macro) used.add(macro);
    return macro;
  };
  const outcome = under({ ...scope, macro: watched }, unknowns);
  const differsWith = (guess: Macro, value: string): boolean => {
    const rival = { ...guess, body: lex(value).tokens };
    const macro: Scope['macro'] = (name, at) => (name === guess.name ? rival : scope.macro(name, at));
    try {
      return under({ ...scope, macro, probes: scope.quietProbes }, UNHEARD) !== outcome;
    } catch (error) {
      if (error instanceof Problem) return true;
      throw error;
    }
  };
  for (const macro of used)
    if (scope.rivalsOf(macro).some((value) => differsWith(macro, value)))
      unknowns.guessed(macro.name, spell(macro.body), cover(directive.span, (tokens.at(-1) ?? directive).span));
  return outcome;
}

const UNHEARD = { tested: (): void => undefined, evaluated: (): void => undefined };

/** `isLive` is false in an operand that is not evaluated, where a division by zero does no harm. */
class Condition {
  private token: Token | undefined;
  private depth = 0;

  constructor(
    private last: Token,
    private readonly input: Expander,
    private readonly scope: Conditions,
    private readonly unknowns: Pick<Unknowns, 'tested' | 'evaluated'>,
  ) {
    this.token = input.next();
  }

  whole(): boolean {
    const { value } = this.conditional(true);
    return this.token ? this.refuse(`expected an operator before ${quote(this.token.text)}`) : value !== 0n;
  }

  private conditional(isLive: boolean): Value {
    const condition = this.binary(0, isLive);
    if (!this.accept('?')) return condition;
    const isTrue = condition.value !== 0n;
    const whenTrue = this.nested(() => this.conditional(isLive && isTrue));
    this.expect(':');
    const whenFalse = this.nested(() => this.conditional(isLive && !isTrue));
    return wrap((isTrue ? whenTrue : whenFalse).value, whenTrue.isUnsigned || whenFalse.isUnsigned);
  }

  private binary(least: number, isLive: boolean): Value {
    let left = this.nested(() => this.unary(isLive));
    for (let operator = this.token; operator; operator = this.token) {
      const { text } = operator;
      const rank = PRECEDENCE.get(text) ?? -1;
      if (rank < least) break;
      this.advance();
      const isDecided = text === (left.value === 0n ? '&&' : '||');
      const right = this.binary(rank + 1, isLive && !isDecided);
      if (isLive && right.value === 0n && (text === '/' || text === '%')) this.refuse('division by zero', operator);
      left = apply(text, left, right);
    }
    return left;
  }

  private unary(isLive: boolean): Value {
    const token = this.token ?? this.refuse('expected a value');
    if (token.text === 'defined') return this.defined(isLive);
    if (this.scope.probes.names.includes(token.text)) return this.probe(token, isLive);
    this.advance();
    if (token.text === '(') {
      const value = this.conditional(isLive);
      this.expect(')');
      return value;
    }
    if (['+', '-', '~', '!'].includes(token.text)) {
      const { value, isUnsigned } = this.nested(() => this.unary(isLive));
      if (token.text === '!') return truth(value === 0n);
      return wrap(token.text === '-' ? -value : token.text === '~' ? ~value : value, isUnsigned);
    }
    if (token.kind === 'name') {
      if (this.token?.text === '(') this.refuse(`no macro ${quote(token.text)} is defined`, token);
      if (isLive && !this.scope.macro(token.text, token.span)) this.unknowns.evaluated(token);
      return truth(false);
    }
    return (
      constant(token, this.scope.isCharSigned) ?? this.refuse(`expected an integer, not ${quote(token.text)}`, token)
    );
  }

  private defined(isLive: boolean): Value {
    const first = this.input.nextUnexpanded();
    const name = first?.text === '(' ? this.input.nextUnexpanded() : first;
    if (name?.kind !== 'name' || (name !== first && this.input.nextUnexpanded()?.text !== ')')) {
      this.refuse(`expected 'defined NAME' or 'defined(NAME)'`);
    }
    this.advance();
    const isDefined = this.scope.macro(name.text, name.span) !== undefined;
    if (isLive && !isDefined) this.unknowns.tested(name.text);
    return truth(isDefined);
  }

  /** A header's name that is written out is not expanded. */
  private probe(test: Token, isLive: boolean): Value {
    const { input } = this;
    if (input.next()?.text !== '(') this.refuse(`expected '(' after ${quote(test.text)}`);
    const isWrittenOut = input.peek()?.text === '<';
    const argument: Token[] = [];
    for (;;) {
      const token = (isWrittenOut ? input.nextUnexpanded() : input.next()) ?? this.refuse(`expected ')'`);
      if (token.text !== ')') {
        argument.push(token);
        continue;
      }
      if (argument.length === 0) this.refuse(`${quote(test.text)} needs an argument`);
      this.advance();
      const span = cover(test.span, token.span);
      return wrap(BigInt(isLive ? this.scope.probes.answer(test.text, argument, span) : 0), false);
    }
  }

  private nested(read: () => Value): Value {
    if (++this.depth > MAX_NESTING) this.refuse(`more than ${MAX_NESTING} levels of nesting`);
    const value = read();
    this.depth--;
    return value;
  }

  private advance(): void {
    this.last = this.token ?? this.last;
    this.token = this.input.next();
  }

  private accept(text: string): boolean {
    const isThere = this.token?.text === text;
    if (isThere) this.advance();
    return isThere;
  }

  private expect(text: string): void {
    if (!this.accept(text)) this.refuse(`expected '${text}'`);
  }

  private refuse(message: string, at = this.token ?? this.last): never {
    throw pastedSymbol([at]) ?? new Problem('invalid-directive', at.span, `in this condition: ${message}`);
  }
}

function apply(operator: string, left: Value, right: Value): Value {
  if (operator === '<<' || operator === '>>') {
    const count = right.value > 64n ? 64n : right.value < -64n ? -64n : right.value;
    return wrap(operator === '<<' ? left.value << count : left.value >> count, left.isUnsigned);
  }
  const isUnsigned = left.isUnsigned || right.isUnsigned;
  const result = OPERATIONS[operator](wrap(left.value, isUnsigned).value, wrap(right.value, isUnsigned).value);
  return typeof result === 'boolean' ? truth(result) : wrap(result, isUnsigned);
}

const OPERATIONS: Readonly<Record<string, (a: bigint, b: bigint) => bigint | boolean>> = {
  '||': (a, b) => a !== 0n || b !== 0n,
  '&&': (a, b) => a !== 0n && b !== 0n,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? 0n : a / b),
  '%': (a, b) => (b === 0n ? 0n : a % b),
};

function constant({ text }: Token, isCharSigned: boolean): Value | undefined {
  const integer = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(ul{0,2}|l{0,2}u?)$/i.exec(text.replace(/(?<=^\d.*)'/g, ''));
  if (integer) {
    const value = BigInt(integer[1].replace(/^0(?=\d)/, '0o'));
    return value >> 64n ? undefined : wrap(value, /u/i.test(integer[2]) || value >> 63n > 0n);
  }
  const character = /^([uUL]?)'(?:\\x([\da-fA-F]{1,8})|\\([0-7]{1,3})|\\([ -~])|([\t -~]))'$/.exec(text);
  if (!character) return undefined;
  const [, prefix, hex, octal, escaped, plain] = character;
  const code = hex ? parseInt(hex, 16) : octal ? parseInt(octal, 8) : ESCAPES[escaped];
  const value = BigInt(code ?? (escaped ?? plain).charCodeAt(0));
  if (!prefix && !isCharSigned) return wrap(BigInt.asUintN(8, value), true);
  return /u/i.test(prefix) ? wrap(value, true) : wrap(BigInt.asIntN(prefix ? 32 : 8, value), false);
}
