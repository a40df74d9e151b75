import { Buffer } from 'node:buffer';
import Module from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { require } from 'tsx/cjs/api';

const { nodeIdentity } = require('../server/src/cli/node-identity.ts', import.meta.url);

/** This Node's identity, then V8's code cache for a CommonJS source, with every function compiled ahead. */
export function bytecodeOf(source) {
  setFlagsFromString('--no-lazy');
  const script = new Script(Module.wrap(source));
  // A cache is accepted only under the flags that it was saved with.
  setFlagsFromString('--lazy');
  return Buffer.concat([nodeIdentity(), script.createCachedData()]);
}
