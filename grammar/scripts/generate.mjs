// Writes src/ and tree-sitter-sif.wasm from grammar.js. See README.md for the tools it needs.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const { CLANG = 'clang-14', WASM_LD = 'wasm-ld-14', WASI_INCLUDE = '/usr/include/wasm32-wasi' } = process.env;
const root = dirname(dirname(fileURLToPath(import.meta.url)));
const wasm = join(root, 'tree-sitter-sif.wasm');
const run = (command, ...args) => execFileSync(command, args, { cwd: root, stdio: 'inherit' });

const scratch = mkdtempSync(join(tmpdir(), 'tree-sitter-sif-'));
const object = join(scratch, 'parser.o');
try {
  run('tree-sitter', 'generate', '--abi', '15');
  const target = ['--target=wasm32-unknown-emscripten', '-isystem', WASI_INCLUDE];
  run(CLANG, ...target, '-Isrc', '-Os', '-fPIC', '-c', 'src/parser.c', '-o', object);
  run(WASM_LD, '--experimental-pic', '-shared', '--export=tree_sitter_sif', object, '-o', wasm);
  chmodSync(wasm, 0o644);
} catch (error) {
  console.error(error.code === 'ENOENT' ? `${error.path} is not installed: see grammar/README.md` : error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
