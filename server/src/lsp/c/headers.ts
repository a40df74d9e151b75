// What a check saw of each header, so that a verdict can be dropped once the disk or the editor holds something else.
import { statSync } from 'node:fs';
import { readIncluded } from '../../driver/files/include';
import type { ReadFile } from '../../frontend/c/preprocess/preprocessed';
import { digestOf } from '../digest';
import { exactIdentity } from '../paths';

type Content = ReturnType<ReadFile>;

/** A place where an `#include` looked, whether or not a file was there: one that appears would hide a later one. */
export interface SeenHeader {
  readonly path: string;
  /** The same for every name of the file. */
  readonly identity: string;
  /** What the file system said just before the reading. While it says the same, the content is very likely the same. */
  readonly stamp: string;
  readonly digest: string;
}

export function readHeader(path: string): { content: Content; seen: SeenHeader } {
  const stamp = stampOf(path);
  const content = readIncluded(path);
  return { content, seen: { path, identity: exactIdentity(path), stamp, digest: contentDigest(content) } };
}

/** Reads the file again. */
export function hasChanged(header: SeenHeader): boolean {
  return !holds(header, readIncluded(header.path));
}

/** Much cheaper than `hasChanged`, but blind to a write within one tick of the file system's clock. */
export function wasTouched({ path, stamp }: SeenHeader): boolean {
  return stampOf(path) !== stamp;
}

export function holds({ digest }: SeenHeader, content: Content): boolean {
  return contentDigest(content) === digest;
}

/** Editors change line ends and add a last one as they load a file, which is no change to the code. */
function contentDigest(content: Content): string {
  return digestOf(typeof content === 'string' ? content.replace(/\r\n?/g, '\n').replace(/\n$/, '') : content);
}

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? [stats.dev, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : 'missing';
  } catch {
    return 'unreachable';
  }
}
