import type { Span } from '../../../support/source';
import type { Compiler } from './compilers';
import { answerOf, featureTests, HEADER_TESTS } from './features';
import { type Files, headerNamed } from './files';
import { Problem } from './problem';
import type { TokenReader } from './reader';
import { spell, type Token } from './tokens';
import type { Unknowns } from './unknowns';

/** Answers `__has_include` and its kin. */
export class Probes {
  readonly names: readonly string[];

  constructor(
    private readonly files: Files,
    private readonly reader: TokenReader,
    private readonly unknowns: Unknowns,
    private readonly compiler?: Compiler,
  ) {
    this.names = featureTests(compiler);
  }

  answer(test: string, argument: readonly Token[], span: Span): number {
    if (HEADER_TESTS.includes(test) || !this.compiler) return Number(this.hasHeader(test, argument, span));
    const word = argument.map(({ text }) => text).join('');
    const answer = answerOf(test, word, this.compiler);
    if (typeof answer === 'number') return answer;
    const doubt = answer === 'unknown' ? `${this.compiler.name} may know it` : undefined;
    this.unknowns.deny(`${test}(${word})`, span, doubt);
    return 0;
  }

  private hasHeader(test: string, argument: readonly Token[], span: Span): boolean {
    const header = headerNamed(argument);
    if (!header) throw new Problem('invalid-directive', span, `${test} needs "FILE" or <FILE>`);
    if (this.files.find(header, span, this.reader.stack.at(-1), test === '__has_include_next')) return true;
    const doubt = header.isQuoted ? undefined : 'the system may have that header: if so, name its folder with -isystem';
    this.unknowns.deny(`${test}(${spell(argument)})`, span, doubt);
    return false;
  }
}
