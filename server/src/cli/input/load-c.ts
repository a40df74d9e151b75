import { type CEntry, type CFile, failed } from '../../driver/c-file';
import type { COptions } from '../../driver/options';
import { problem } from '../../driver/files/problem';
import { readSource } from '../../driver/files/read';
import type { Poll } from '../../support/budget';
import { SourceText } from '../../support/source';
import { sourceOfProblem, type Target } from './find';

const NO_POLICY = problem(
  'no-policy',
  "nothing to check: write a comment such as '// twinrun: high key; low return' above a function, or give --entry and --policy",
);

/** Reads a C file. It has no entries only if it has no policy and was found in a folder. */
export function loadEntries(file: CFile, target: Target, options: COptions, poll: Poll): CEntry[] {
  const nothing = new SourceText('');
  if (target.problem) return [failed(sourceOfProblem(target), [target.problem])];
  const { text, diagnostic: warning } = readSource(target.file);
  if (text === undefined) return [failed(nothing, [warning])];
  const entries = file.entries(text, options, poll);
  if (entries.length === 0) return target.isFound ? [] : [failed(nothing, [NO_POLICY])];
  if (!warning || typeof target.part === 'number') return entries;
  const [first, ...rest] = entries;
  const compile: CEntry['compile'] = (...given) => {
    const compilation = first.compile(...given);
    return { ...compilation, diagnostics: [warning, ...compilation.diagnostics] };
  };
  return [{ ...first, compile }, ...rest];
}
