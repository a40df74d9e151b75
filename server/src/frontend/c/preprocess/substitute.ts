import type { Span } from '../../../support/source';
import { quote } from '../../../support/wording';
import type { Macro } from './macros';
import type { Meter } from './meter';
import { Problem } from './problem';
import { lex, spell, type Token } from './tokens';

export interface Invocation {
  readonly macro: Macro;
  /** From the macro's name to its closing parenthesis. */
  readonly span: Span;
  /** The outermost use that it is part of. */
  readonly use: Span;
  /** As written. The variadic one is missing if the use stops before it. */
  readonly arguments: readonly (readonly Token[])[];
  expanded(index: number): readonly Token[];
}

/** The body of a macro with its arguments put in, and `#` and `##` applied. */
export function substitute(invocation: Invocation, meter: Meter): Token[] {
  const { macro, span, use } = invocation;
  const parameters = macro.parameters ?? [];
  const body = macro.isVariadic ? chooseOptional(invocation) : macro.body;
  const result: Token[] = [];
  const add = (token: Token, from: Span, isSpaced: boolean): void => {
    meter.charge(token, use);
    const { kind, text, digraph, isSpent } = token;
    result.push({ kind, text, digraph, span: from, isSpaced, startsLine: false, use, isSpent });
  };
  /** The operand before a `##` gave a token to paste to. */
  let hasLeft = false;
  let owesSpace = false;

  for (let index = 0; index < body.length; index++) {
    const isPasted = body[index].text === '##';
    while (body[index].text === '##' && index + 1 < body.length) index++;
    const written = body[index];
    const parameter = written.kind === 'name' ? parameters.indexOf(written.text) : -1;
    // Most tokens stand for themselves.
    if (parameter < 0 && !isPasted && written.text !== '#' && written.text !== '') {
      add(written, span, owesSpace || written.isSpaced);
      owesSpace = false;
      hasLeft = true;
      continue;
    }
    let operand: readonly Token[] = [written];
    if (written.text === '#' && macro.parameters) {
      operand = [stringify(written, invocation.arguments[parameters.indexOf(body[++index].text)] ?? [])];
    } else if (parameter >= 0) {
      const isRaw = isPasted || body[index + 1]?.text === '##';
      operand = isRaw ? (invocation.arguments[parameter] ?? []) : invocation.expanded(parameter);
    } else if (written.text === '') operand = [];

    let taken = 0;
    const left: Token | undefined = isPasted && hasLeft ? result.at(-1) : undefined;
    if (left?.text === ',' && macro.isVariadic && parameter === parameters.length - 1) {
      // GNU C: `, ## __VA_ARGS__` drops the comma when there are no such arguments.
      if (!invocation.arguments[parameter]) result.pop();
    } else if (left && operand.length > 0) {
      result.pop();
      add(paste(left, operand[taken++], span), span, left.isSpaced);
    }
    owesSpace ||= written.isSpaced && !isPasted;
    for (; taken < operand.length; taken++) {
      const token = operand[taken];
      add(token, parameter >= 0 ? token.span : span, taken === 0 ? owesSpace : token.isSpaced);
    }
    if (operand.length > 0) owesSpace = false;
    hasLeft = operand.length > 0 || left !== undefined;
  }
  return result;
}

/** Keeps what each `__VA_OPT__(...)` holds if there are variadic arguments, else an empty token. */
function chooseOptional(invocation: Invocation): Token[] {
  const { body, parameters = [] } = invocation.macro;
  const chosen: Token[] = [];
  for (let index = 0; index < body.length; index++) {
    if (body[index].text !== '__VA_OPT__' || body[index + 1]?.text !== '(') {
      chosen.push(body[index]);
      continue;
    }
    const start = index++;
    for (let depth = 1; depth > 0;) {
      if (++index === body.length) throw new Problem('invalid-macro-use', invocation.span, `__VA_OPT__ lacks its ')'`);
      depth += Number(body[index].text === '(') - Number(body[index].text === ')');
    }
    const held = invocation.expanded(parameters.length - 1).length > 0 ? body.slice(start + 2, index) : [];
    chosen.push({ ...(held[0] ?? { ...body[start], text: '' }), isSpaced: body[start].isSpaced });
    for (const token of held.slice(1)) chosen.push(token);
  }
  return chosen;
}

function stringify(operator: Token, argument: readonly Token[]): Token {
  const escaped = argument.map((token) =>
    token.kind === 'string' || token.kind === 'character'
      ? { ...token, text: token.text.replace(/["\\]/g, '\\$&') }
      : token,
  );
  return { ...operator, kind: 'string', text: `"${spell(escaped)}"` };
}

function paste(left: Token, right: Token, span: Span): Token {
  const text = (left.digraph ?? left.text) + (right.digraph ?? right.text);
  const [token] = lex(text).tokens;
  if ((token?.digraph ?? token?.text) === text) return token;
  const message = `'##' joins ${quote(left.text)} and ${quote(right.text)}, which do not make one token`;
  throw new Problem('invalid-macro-use', span, message);
}
