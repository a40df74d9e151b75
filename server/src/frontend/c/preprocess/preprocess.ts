import type { Diagnostic } from '../../../support/diagnostic';
import type { Span } from '../../../support/source';
import { DEFAULT_MODEL } from '../data-model';
import { Directives } from './directives';
import { Expander, sourceOf, type Scope } from './expander';
import { Files } from './files';
import { machineMacros } from './machine';
import { defineDirective } from './macro-options';
import { MacroTable, type Macro } from './macros';
import { Meter, TOO_LARGE } from './meter';
import { outlineProblems } from './outline';
import { Output } from './output';
import { Pragmas } from './pragmas';
import type { Expansion, Preprocessed, PreprocessOptions } from './preprocessed';
import { Problem } from './problem';
import { TokenReader, type OpenFile } from './reader';
import { pastedSymbol } from './strays';
import { cover, lex, type Token } from './tokens';
import { Unknowns } from './unknowns';

export type { Preprocessed, PreprocessOptions } from './preprocessed';

const MAX_DIAGNOSTICS = 20;

/** Runs C's preprocessor over a text. Throws only what `poll` and `readFile` throw. */
export function preprocess(text: string, options: PreprocessOptions): Preprocessed {
  return new Preprocessor(text, options).run();
}

class Preprocessor {
  private readonly macros = new MacroTable();
  private readonly output = new Output();
  private readonly pragmas = new Pragmas(this.output, (name) => this.macros.get(name) !== undefined);
  private readonly unknowns = new Unknowns();
  private readonly diagnostics: Diagnostic[] = [];
  private readonly comments: { readonly span: Span; readonly before?: number }[] = [];
  private readonly files: Files;
  private readonly scope: Scope;
  private readonly reader: TokenReader;
  private readonly directives: Directives;
  private counter = 0;

  constructor(
    text: string,
    private readonly options: PreprocessOptions,
  ) {
    this.files = new Files(text, options);
    this.scope = this.scopeAt(Infinity);
    this.reader = new TokenReader(
      {
        directive: (tokens, open) => this.attempt(() => this.obey(tokens, open)),
        comment: (span, standsAlone) =>
          this.comments.push(standsAlone ? { span, before: this.output.count } : { span }),
        problem: (problem) => this.report(problem),
      },
      this.scope.meter,
    );
    const { files, reader, macros, scope, output, pragmas, unknowns } = this;
    this.directives = new Directives(files, reader, macros, scope, output, pragmas, unknowns);
  }

  run(): Preprocessed {
    const { files, reader, output, unknowns } = this;
    const { path, model = DEFAULT_MODEL, wrapsOnOverflow = false } = this.options;
    reader.open(files.main);
    for (const [index, option] of [...(this.options.defines ?? []).entries()].reverse()) {
      reader.open(files.add(`<define ${index + 1}>`, defineDirective(option)));
    }
    reader.open(files.add('<predefined>', machineMacros(model).join('\n')));
    try {
      // An expander that met an error is left in the middle of a macro, so the rest gets a new one.
      while (reader.stack.length > 0) this.attempt(() => this.copy(new Expander(reader, this.scope), output));
      this.pragmas.finish();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      this.diagnostics.push(error.toDiagnostic(files.source));
    }
    return {
      path,
      model,
      wrapsOnOverflow,
      text: output.text,
      source: files.source,
      diagnostics: this.diagnostics,
      warnings: unknowns.warnings(files.source),
      skippedHeaders: [...unknowns.skippedHeaders],
      undefinedMacros: [...unknowns.undefinedMacros],
      outlineErrors: () =>
        outlineProblems(output.tokens, MAX_DIAGNOSTICS).map((each) => each.toDiagnostic(files.source)),
      comments: this.comments.map(({ span, before }) =>
        before === undefined ? { span } : { span, offset: output.offsetOf(before) },
      ),
      paths: files.paths,
      originOf: (start, end) => output.originOf(start, end),
      offsetOf: (span) => output.offsetOf(output.firstWithin(span)),
      expand: (piece, span, offset) => this.expand(piece, span, offset),
    };
  }

  private obey(tokens: readonly Token[], open: OpenFile): void {
    try {
      this.directives.obey(tokens, open);
    } catch (error) {
      const isMalformed = error instanceof Problem && error.code === 'invalid-directive';
      throw (isMalformed && pastedSymbol(tokens)) || error;
    }
  }

  private copy(expander: Expander, output: Output): void {
    for (let token = expander.next(); token; token = expander.next()) {
      this.pragmas.before(token);
      if (token.text === '_Pragma') this.pragmaOperator(token, expander);
      else if (token.text === '__pragma') this.microsoftPragma(token, expander);
      else output.add(token);
    }
  }

  private pragmaOperator({ span }: Token, expander: Expander): void {
    const [open, literal, close] = [expander.next(), expander.next(), expander.next()];
    if (open?.text !== '(' || literal?.kind !== 'string' || close?.text !== ')') {
      throw new Problem('invalid-directive', span, '_Pragma needs one string in parentheses');
    }
    const text = literal.text.slice(literal.text.indexOf('"') + 1, -1).replace(/\\(["\\])/g, '$1');
    this.attempt(() => this.directives.pragma(lex(text).tokens, cover(span, close.span)));
  }

  /** Its words stand in parentheses, with no string around them. */
  private microsoftPragma({ span }: Token, expander: Expander): void {
    const tokens: Token[] = [];
    for (let depth = 0; tokens.length === 0 || depth > 0;) {
      const token = expander.next();
      if (!token || (depth === 0 && token.text !== '('))
        throw new Problem('invalid-directive', span, '__pragma needs its words in parentheses');
      depth += Number(token.text === '(') - Number(token.text === ')');
      tokens.push(token);
    }
    this.attempt(() => this.directives.pragma(tokens.slice(1, -1), cover(span, tokens[tokens.length - 1].span)));
  }

  private expand(piece: string, span: Span, offset: number): Expansion {
    const tokens = lex(piece).tokens.map((token) => ({ ...token, span, startsLine: false }));
    const expander = new Expander(sourceOf(tokens), this.scopeAt(this.output.indexAt(offset)));
    const output = new Output();
    try {
      for (const token of expander.rest()) output.add(token);
      return { text: output.text };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return { error: error.toDiagnostic(this.files.source) };
    }
  }

  /** The macros in force once `count` tokens are out. */
  private scopeAt(count: number): Scope {
    return {
      meter: new Meter(this.options.poll),
      macro: (name, at) => this.macros.get(name, count) ?? this.positionMacro(name, at),
    };
  }

  private positionMacro(name: string, at: Span): Macro | undefined {
    if (name === '__COUNTER__') return this.counterMacro(name);
    if (name !== '__LINE__' && name !== '__FILE__') return undefined;
    const presumed = this.reader.stack.at(-1)?.presumed;
    const value =
      name === '__LINE__'
        ? String(this.files.source.locate(at).line + (presumed?.lineShift ?? 0))
        : (presumed?.name ?? JSON.stringify(at.file ?? this.options.path));
    return { name, isVariadic: false, body: lex(value).tokens };
  }

  /** It counts when its body is read, and not when `#ifdef` looks it up. */
  private counterMacro(name: string): Macro {
    const next = (): readonly Token[] => lex(String(this.counter++)).tokens;
    let body: readonly Token[] | undefined;
    return {
      name,
      isVariadic: false,
      get body() {
        return (body ??= next());
      },
    };
  }

  /** Goes on after any problem but a limit. */
  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Problem) || error.code === TOO_LARGE) throw error;
      this.report(error);
    }
  }

  private report(problem: Problem): void {
    if (this.diagnostics.length < MAX_DIAGNOSTICS) this.diagnostics.push(problem.toDiagnostic(this.files.source));
  }
}
