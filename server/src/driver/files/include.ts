import { statSync } from 'node:fs';
import type { ReadFile } from '../../frontend/c/preprocess/preprocessed';
import { errorCode } from './blocking';
import { fileSystemProblem } from './problem';
import { MAX_FILE_MB, readSource } from './read';

/** Reads what an `#include` names. Only a regular file will do, since a pipe or a device could hold the reader forever. */
export function readIncluded(path: string, maxMb = MAX_FILE_MB): ReturnType<ReadFile> {
  let size: number;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats || stats.isDirectory()) return undefined;
    if (!stats.isFile()) return { problem: 'not a regular file' };
    ({ size } = stats);
  } catch (thrown) {
    return errorCode(thrown) === 'ENOTDIR' ? undefined : { problem: fileSystemProblem(thrown).message };
  }
  const { text, diagnostic } = readSource(path === '-' ? './-' : path, maxMb, size);
  return text === undefined ? { problem: diagnostic.message } : text;
}
