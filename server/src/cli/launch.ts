#!/usr/bin/env node
// Runs the bundle of main.ts from saved bytecode, since compiling it is a quarter of a small check's time.
import { existsSync, readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, 'commands.js');
const bytecode = join(__dirname, 'commands.bytecode');

if (existsSync(bytecode)) {
  // V8 ignores bytecode from any other version of itself, and then compiles as usual.
  const cachedData = readFileSync(bytecode);
  const script = new Script(Module.wrap(readFileSync(filename, 'utf8')), { filename, cachedData });
  script.runInThisContext()(exports, require, module, filename, __dirname);
} else {
  // A package cannot know its user's V8. Node's own cache, from 22.8 on, saves about half as much.
  (Module as { enableCompileCache?: () => void }).enableCompileCache?.();
  createRequire(filename)(filename);
}
