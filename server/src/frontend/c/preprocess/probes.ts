import type { Span } from '../../../support/source';
import type { Compiler } from './compilers';
import { answerOf, featureTests, HEADER_TESTS } from './features';
import { type Files, headerNamed } from './files';
import { Problem } from './problem';
import type { TokenReader } from './reader';
import { presenceOf } from './system-headers';
import { spell, type Token } from './tokens';
import type { Unknowns } from './unknowns';

/** Answers `__has_include` and its kin. */
export class Probes {
  readonly names: readonly string[];

  constructor(
    private readonly files: Files,
    private readonly reader: TokenReader,
    private readonly unknowns: Unknowns,
    private readonly isDefined: (macro: string) => boolean,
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
    const found = this.files.find(header, span, this.reader.stack.at(-1), test === '__has_include_next');
    const missing = header.isQuoted ? 'absent' : 'doubtful';
    const presence = found?.isOnlyBuiltIn ? presenceOf(header.name, this.isDefined) : found ? 'present' : missing;
    if (presence === 'assumed') this.unknowns.guesses.add(`<${header.name}> exists`);
    if (presence === 'present' || presence === 'assumed') return true;
    const doubt =
      presence === 'absent' ? undefined : 'the system may have that header: if so, name its folder with -isystem';
    this.unknowns.deny(`${test}(${spell(argument)})`, span, doubt);
    return false;
  }
}
