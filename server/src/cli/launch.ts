#!/usr/bin/env node
// Runs the bundle of main.ts from the bytecode that the build saved: compiling it is a quarter of a small check's time.
// V8 ignores bytecode from any other version of itself, and then compiles as usual.
import { existsSync, readFileSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, 'commands.js');
const bytecode = join(__dirname, 'commands.bytecode');
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
const script = new Script(Module.wrap(readFileSync(filename, 'utf8')), { filename, cachedData });
script.runInThisContext()(exports, require, module, filename, __dirname);
