import { closeSync, openSync, readSync } from 'node:fs';
import { errorCode, whenReady } from './blocking';
import { decode, type Decoded } from './decode';
import { fileSystemProblem, problem } from './problem';

export const STANDARD_INPUT = '-';
export const MAX_FILE_MB = 4;
const MAX_BYTES = MAX_FILE_MB * 2 ** 20;

export function isCFile(file: string): boolean {
  return /\.[ch]$/i.test(file);
}

/** The one place where a source becomes text. */
export function readSource(file: string): Decoded {
  try {
    const bytes = file === STANDARD_INPUT ? readBounded(0) : readFile(file);
    if (bytes.length <= MAX_BYTES) return decode(bytes);
    return { diagnostic: problem('file-too-large', `the file is over the limit of ${MAX_FILE_MB} MB`) };
  } catch (thrown) {
    return { diagnostic: fileSystemProblem(thrown) };
  }
}

function readFile(file: string): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    return readBounded(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Stops one byte past the limit, since a pipe or a device has no size to ask for and may have no end. */
function readBounded(descriptor: number): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_BYTES + 1);
  let length = 0;
  try {
    for (let count = 1; count > 0 && length < bytes.length; length += count) {
      count = whenReady(() => readSync(descriptor, bytes, length, bytes.length - length, null));
    }
  } catch (thrown) {
    // Windows reports the end of a pipe as an error.
    if (errorCode(thrown) !== 'EOF') throw thrown;
  }
  return bytes.subarray(0, length);
}
