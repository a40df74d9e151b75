import { closeSync, openSync, readSync } from 'node:fs';
import { errorCode, whenReady } from './blocking';
import { decode, type Decoded } from './decode';
import { fileSystemProblem, problem } from './problem';

export const STANDARD_INPUT = '-';
export const MAX_FILE_MB = 4;
const USUAL_BYTES = 2 ** 16;

export function isCFile(file: string): boolean {
  return /\.[ch]$/i.test(file);
}

/** The one place where a source becomes text. `size` is what the file is likely to have. */
export function readSource(file: string, maxMb = MAX_FILE_MB, size = USUAL_BYTES): Decoded {
  const most = maxMb * 2 ** 20;
  try {
    const bytes = file === STANDARD_INPUT ? readBounded(0, most, size) : readFile(file, most, size);
    if (bytes.length <= most) return decode(bytes);
    return { diagnostic: problem('file-too-large', `the file is over the limit of ${maxMb} MB`) };
  } catch (thrown) {
    return { diagnostic: fileSystemProblem(thrown) };
  }
}

function readFile(file: string, most: number, size: number): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    return readBounded(descriptor, most, size);
  } finally {
    closeSync(descriptor);
  }
}

/** Stops one byte past the limit, since a pipe or a device has no size to ask for and may have no end. */
function readBounded(descriptor: number, most: number, size: number): Buffer {
  let bytes = Buffer.allocUnsafe(Math.min(size, most) + 1);
  let length = 0;
  try {
    for (let count = 1; count > 0 && length <= most; length += count) {
      if (length === bytes.length) bytes = Buffer.concat([bytes], Math.min(4 * length, most + 1));
      count = whenReady(() => readSync(descriptor, bytes, length, bytes.length - length, null));
    }
  } catch (thrown) {
    // Windows reports the end of a pipe as an error.
    if (errorCode(thrown) !== 'EOF') throw thrown;
  }
  return bytes.subarray(0, length);
}
