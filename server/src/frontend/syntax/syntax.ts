import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Language } from 'web-tree-sitter';
import sifNodeTypes from '../../../../grammar/src/node-types.json';
import { Grammar, type NodeType } from './grammar';
import { startRuntime } from './runtime';

export interface Syntax {
  readonly sif: Grammar;
  /** Loads another grammar, `tree-sitter-NAME.wasm`, on first use. */
  grammar(name: string): Promise<Grammar>;
}

let runtime: Promise<void> | undefined;

/** The directory holds `web-tree-sitter.wasm` and `tree-sitter-sif.wasm`. */
export function loadSyntax(wasmDirectory: string): Promise<Syntax> {
  return loadSyntaxFrom((file) => join(wasmDirectory, file));
}

/** For wasm files that are not in one directory. */
export async function loadSyntaxFrom(pathOf: (file: string) => string): Promise<Syntax> {
  runtime ??= readFile(pathOf('web-tree-sitter.wasm'))
    .then((wasmBinary) => startRuntime(wasmBinary, pathOf))
    .catch((error: unknown) => {
      runtime = undefined;
      throw error;
    });
  await runtime;
  const grammars = new Map<string, Promise<Grammar>>();
  const grammar = (name: string): Promise<Grammar> => {
    const loading = grammars.get(name) ?? loadGrammar(pathOf(`tree-sitter-${name}.wasm`));
    grammars.set(name, loading);
    return loading;
  };
  return { sif: await loadGrammar(pathOf('tree-sitter-sif.wasm'), sifNodeTypes), grammar };
}

async function loadGrammar(path: string, nodeTypes?: readonly NodeType[]): Promise<Grammar> {
  return new Grammar(await Language.load(await readFile(path)), nodeTypes);
}
