import { quote } from '../../../support/wording';
import { Problem } from './problem';
import type { Token } from './tokens';

export interface Macro {
  readonly name: string;
  /** Absent for an object-like macro. */
  readonly parameters?: readonly string[];
  /** The last parameter takes all the remaining arguments. */
  readonly isVariadic: boolean;
  readonly body: readonly Token[];
}

/** Every definition that each name has had, so that a policy sees those in force at its function. */
export class MacroTable {
  private readonly history = new Map<string, { readonly from: number; readonly macro?: Macro }[]>();

  /** `from` counts the tokens put out so far. */
  set(name: string, macro: Macro | undefined, from: number): void {
    if (!this.history.has(name)) this.history.set(name, []);
    this.history.get(name)?.push({ from, macro });
  }

  get(name: string, at = Infinity): Macro | undefined {
    const definitions = this.history.get(name);
    if (!definitions) return undefined;
    let index = definitions.length - 1;
    while (index >= 0 && definitions[index].from > at) index--;
    return index < 0 ? undefined : definitions[index].macro;
  }
}

export function macroName(directive: Token, [name]: readonly Token[]): string {
  if (name?.kind === 'name' && name.text !== 'defined') return name.text;
  throw new Problem('invalid-directive', (name ?? directive).span, `#${directive.text} needs the name of a macro`);
}

/** Reads what follows `#define`. */
export function parseMacro(directive: Token, tokens: readonly Token[]): Macro {
  const name = macroName(directive, tokens);
  const isFunctionLike = tokens[1]?.text === '(' && !tokens[1].isSpaced;
  const macro = isFunctionLike ? parseFunctionLike(name, tokens) : { name, isVariadic: false, body: tokens.slice(1) };
  checkOperators(macro);
  return macro;
}

function parseFunctionLike(name: string, tokens: readonly Token[]): Macro {
  const parameters: string[] = [];
  let isVariadic = false;
  let index = 2;
  const refuse = (wanted: string): never => {
    const { span } = tokens[index] ?? tokens[index - 1];
    throw new Problem('invalid-directive', span, `expected ${wanted} in the parameters of macro ${quote(name)}`);
  };
  while (tokens[index]?.text !== ')') {
    if (isVariadic) refuse(`')'`);
    if (parameters.length > 0) index += tokens[index]?.text === ',' ? 1 : refuse(`',' or ')'`);
    if (tokens[index]?.text === '...') parameters.push('__VA_ARGS__');
    else if (tokens[index]?.kind !== 'name' || parameters.includes(tokens[index].text)) refuse('a new name');
    else parameters.push(tokens[index++].text);
    isVariadic = tokens[index]?.text === '...';
    if (isVariadic) index++;
  }
  return { name, parameters, isVariadic, body: tokens.slice(index + 1) };
}

function checkOperators({ parameters, body }: Macro): void {
  body.forEach(({ text, span }, index) => {
    if (text === '##' && (index === 0 || index === body.length - 1)) {
      throw new Problem('invalid-directive', span, `'##' needs a token on each side`);
    }
    if (text === '#' && parameters && !parameters.includes(body[index + 1]?.text)) {
      throw new Problem('invalid-directive', span, `'#' must be followed by a parameter of the macro`);
    }
  });
}
