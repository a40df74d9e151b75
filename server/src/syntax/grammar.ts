import { Parser, type Language, type ParseOptions, type Tree } from 'web-tree-sitter';
import { splitsCharacter } from './edit';

const CHUNK_LENGTH = 2048;

/** A loaded language with its parser. Its members are for this folder only. */
export class Grammar {
  readonly parser = new Parser();
  private readonly named: boolean[];

  constructor(readonly language: Language) {
    this.parser.setLanguage(language);
    this.named = Array.from({ length: language.nodeTypeCount }, (_, id) => language.nodeTypeIsNamed(id));
  }

  /** ERROR, which is not in the language's table, counts as named. */
  isNamed(typeId: number): boolean {
    return this.named[typeId] ?? true;
  }

  parse(text: string, previous?: Tree): Tree {
    const tree = this.parseUnlessStopped(text, previous);
    if (!tree) throw new Error('Tree-sitter gave no tree');
    return tree;
  }

  parseUnlessStopped(text: string, previous?: Tree, options?: ParseOptions): Tree | undefined {
    // Tree-sitter misreads a surrogate pair that straddles two chunks.
    const read = (start: number): string => {
      const end = start + CHUNK_LENGTH;
      return text.slice(start, splitsCharacter(text, end) ? end + 1 : end);
    };
    const tree = this.parser.parse(read, previous, options);
    // Otherwise the next parse would resume the stopped one.
    if (!tree) this.parser.reset();
    return tree ?? undefined;
  }
}
