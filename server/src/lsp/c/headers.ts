// What a check saw of each header, linked file and file of settings, so that a verdict can be dropped once the disk or the editor holds something else.
import { statSync } from 'node:fs';
import { type Access, type Content, readDisk, type Sought } from '../../driver/files/reads';
import { digestOf } from '../digest';
import { exactIdentity } from '../paths';

/** Not every client watches files, and those that do miss some: excluded folders, renamed ones, the targets of links. */
export const POLL_MS = 2000;

/** A place where a check looked, whether or not a file was there: one that appears would hide a later one. */
export interface SeenHeader extends Sought {
  readonly isThere: boolean;
  /** The same for every name of the file. */
  readonly identity: string;
  /** What the file system said just before the reading. While it says the same, the content is very likely the same. */
  readonly stamp: string;
  readonly digest: string;
}

export function readHeader(path: string, access: Access = 'source'): { content: Content; seen: SeenHeader } {
  const stamp = stampOf(path);
  const content = readDisk(path, access);
  const [identity, digest] = [exactIdentity(path), contentDigest(content)];
  return { content, seen: { path, access, isThere: content !== undefined, identity, stamp, digest } };
}

/** Reads the file again. */
export function hasChanged(header: SeenHeader): boolean {
  return !holds(header, readDisk(header.path, header.access));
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
