import Module from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

/** V8's code cache for a CommonJS source, with every function compiled and not only the outermost. */
export function bytecodeOf(source) {
  setFlagsFromString('--no-lazy');
  const script = new Script(Module.wrap(source));
  // A cache is accepted only under the flags that it was saved with.
  setFlagsFromString('--lazy');
  return script.createCachedData();
}
