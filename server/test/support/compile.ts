import { basename, join } from 'node:path';
import type { Program } from '../../src/ir/program';
import { compileSif, type Compilation, type CompileOptions } from '../../src/frontend/sif/compile';
import { loadSyntaxFrom, type Syntax } from '../../src/frontend/syntax/syntax';

const root = join(__dirname, '../../..');
let loading: Promise<void> | undefined;
let loaded: Syntax | undefined;

/** Loads the parser from the sources, with no build. A script awaits this; under mocha it has already run. */
export function ready(): Promise<void> {
  const pathOf = (file: string) =>
    join(root, file === 'tree-sitter-sif.wasm' ? 'grammar' : `node_modules/${basename(file, '.wasm')}`, file);
  return (loading ??= loadSyntaxFrom(pathOf).then((result) => {
    loaded = result;
  }));
}

(globalThis as { before?: (hook: typeof ready) => void }).before?.(ready);

export function syntax(): Syntax {
  if (!loaded) throw new Error('the parser is not loaded: compile inside a test or hook, or await ready() first');
  return loaded;
}

export function compile(text: string, options?: CompileOptions): Compilation {
  return compileSif(syntax(), text, options);
}

/** Throws with the diagnostics unless the text compiles. */
export function programOf(text: string, options?: CompileOptions): Program {
  const { program, diagnostics } = compile(text, options);
  if (program) return program;
  const lines = diagnostics.map(
    ({ location, code, message }) => `${location ? `${location.line}:${location.column}: ` : ''}${code}: ${message}`,
  );
  throw new Error(`does not compile:\n${lines.join('\n')}\n${text}`);
}
