// V8 is tuned for programs that run for minutes. A check is over in about a second, and Node does not exit until the
// optimising compilers have finished what they began, so by default they cost a check more than they give it.
import { setFlagsFromString } from 'node:v8';

/** Later V8s wait longer by themselves before they optimise JavaScript, and have other flags and defaults. */
const IS_V8_11 = process.versions.v8.startsWith('11.');

/** Has the wasm parser optimised only for a large input, and a function only once it has run for some milliseconds. */
export function tuneForShortRun(): void {
  // Node loads this on first use, and from here on would have to compile it.
  performance.now();
  setFlagsFromString('--wasm-tiering-budget=2000000000');
  if (IS_V8_11) setFlagsFromString('--interrupt-budget=1000000');
}

/** V8 takes saved bytecode, Node's own too, only under the flags that it was saved with. A new thread needs both. */
export function restoreDefaultTuning(): void {
  if (IS_V8_11) setFlagsFromString('--wasm-tiering-budget=1800000 --interrupt-budget=67584');
}
