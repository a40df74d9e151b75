import { setFlagsFromString } from 'node:v8';
import { loadSyntax, type Syntax } from '../../frontend/syntax/syntax';

/**
 * By default V8 starts to optimise the wasm parser after a few lines of input, and Node does not exit until it is
 * done, which takes as long as all the rest of a small check. With this budget only a large input sets it off.
 */
const TIERING_BUDGET = 2_000_000_000;

export function loadSyntaxForShortRun(bundleDirectory: string): Promise<Syntax> {
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET}`);
  return loadSyntax(bundleDirectory);
}
