import { dirname, isAbsolute, join, resolve } from 'node:path';
import { SourceText, type Span } from '../../../support/source';
import { DEFAULT_MODEL } from '../data-model';
import { builtInHeader } from './headers';
import type { PreprocessOptions } from './preprocessed';
import { Problem } from './problem';
import { lex, type Lexed } from './tokens';

export interface SourceFile extends Lexed {
  /** A path, or a name in angle brackets for a text that is on no disk. */
  readonly name: string;
}

/** Whether a span's `file` names a built-in header or an option's text, which no editor can open. */
export function isBuiltIn(file: string): boolean {
  return file.startsWith('<') && file.endsWith('>');
}

/** Finds the files of one translation unit, and reads each once. */
export class Files {
  readonly main: SourceFile;
  readonly source: SourceText;
  readonly paths: string[] = [];
  private readonly included = new Map<string, SourceText>();
  /** By absolute path, or by name if built in. */
  private readonly known = new Map<string, SourceFile | undefined>();

  constructor(
    text: string,
    private readonly options: PreprocessOptions,
  ) {
    this.source = new SourceText(text, this.included);
    this.main = { name: options.path, ...lex(text, undefined, options.poll) };
    this.known.set(resolve(options.path), this.main);
    for (const [name, attached] of options.attachments ?? []) this.included.set(name, new SourceText(attached));
  }

  add(name: string, text: string): SourceFile {
    const cached = this.options.cache?.get(name);
    const file =
      cached?.source.text === text
        ? cached
        : { source: new SourceText(text), lexed: lex(text, name, this.options.poll) };
    this.options.cache?.set(name, file);
    this.included.set(name, file.source);
    return { name, ...file.lexed };
  }

  /** `beside` is the including file of an `#include "..."`. */
  find(name: string, at: Span, beside?: SourceFile): SourceFile | undefined {
    const directories = [...(beside ? [dirname(beside.name)] : []), ...(this.options.includeDirectories ?? [])];
    for (const path of isAbsolute(name) ? [name] : directories.map((directory) => join(directory, name))) {
      const file = this.once(resolve(path), path, () => {
        this.paths.push(path);
        const text = this.options.readFile?.(path);
        if (typeof text === 'object') throw new Problem('unreadable-file', at, `${path}: ${text.problem}`);
        return text;
      });
      if (file) return file;
    }
    return this.once(`<${name}>`, `<${name}>`, () => builtInHeader(name, this.options.model ?? DEFAULT_MODEL));
  }

  private once(key: string, name: string, read: () => string | undefined): SourceFile | undefined {
    if (!this.known.has(key)) {
      const text = read();
      this.known.set(key, text === undefined ? undefined : this.add(name, text));
    }
    return this.known.get(key);
  }
}
