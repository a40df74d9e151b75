#!/usr/bin/env node
// Runs the bundle of main.ts from saved bytecode, since compiling it is a quarter of a small check's time.
import { readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { nodeIdentity } from './node-identity';

/** Undefined unless this very Node saved it. */
function ownBytecode(): Buffer | undefined {
  try {
    const saved = readFileSync(join(__dirname, 'commands.bytecode'));
    const identity = nodeIdentity();
    return identity.equals(saved.subarray(0, identity.length)) ? saved.subarray(identity.length) : undefined;
  } catch {
    return undefined;
  }
}

const filename = join(__dirname, 'commands.js');
const cachedData = ownBytecode();

if (cachedData) {
  // The build leaves only ASCII in it.
  const script = new Script(Module.wrap(readFileSync(filename, 'latin1')), { filename, cachedData });
  script.runInThisContext()(exports, require, module, filename, __dirname);
} else {
  // A package cannot know its user's Node. Node's own cache, from 22.8 on, saves about half as much.
  (Module as { enableCompileCache?: () => void }).enableCompileCache?.();
  createRequire(filename)(filename);
}
