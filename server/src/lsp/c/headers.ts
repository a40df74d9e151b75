// What a check saw of each header, linked file and file of settings, so that a verdict can be dropped once the disk or
// the editor holds something else.
import { statSync } from 'node:fs';
import { type Access, type Content, readDisk, type Sought } from '../../driver/files/reads';
import { digestOf } from '../digest';
import { exactIdentity } from '../paths';

/** Not every client watches files, and those that do miss some: excluded folders, renamed ones, the targets of links. */
export const POLL_MS = 2000;

/** Of any file system's clock. */
const LONGEST_TICK_MS = 3000;

/** A place where a check looked, whether or not a file was there: one that appears would hide a later one. */
export interface SeenHeader extends Sought {
  readonly isThere: boolean;
  /** The same for every name of the file. */
  readonly identity: string;
  /** What the file system said just before the reading. While it says the same, the content is very likely the same. */
  readonly stamp: string;
  /** It had been left alone for so long that any write must change its stamp. */
  readonly isSettled: boolean;
  readonly digest: string;
}

export function readHeader(path: string, access: Access = 'source'): { content: Content; seen: SeenHeader } {
  const { stamp, changed } = stampOf(path);
  const isSettled = Date.now() - changed > LONGEST_TICK_MS;
  const content = readDisk(path, access);
  const [identity, digest] = [exactIdentity(path), contentDigest(content)];
  return { content, seen: { path, access, isThere: content !== undefined, identity, stamp, isSettled, digest } };
}

/** A project has thousands of files, which are too many to read at each keystroke. */
export function isSurelySame(header: SeenHeader): boolean {
  return header.isSettled && !wasTouched(header);
}

export function hasChanged(header: SeenHeader): boolean {
  return !isSurelySame(header) && !holds(header, readDisk(header.path, header.access));
}

/** Much cheaper than `hasChanged`, but blind to a write within one tick of the file system's clock. */
export function wasTouched({ path, stamp }: SeenHeader): boolean {
  return stampOf(path).stamp !== stamp;
}

export function holds({ digest }: SeenHeader, content: Content): boolean {
  return contentDigest(content) === digest;
}

/** Editors change line ends and add a last one as they load a file, which is no change to the code. */
function contentDigest(content: Content): string {
  return digestOf(typeof content === 'string' ? content.replace(/\r\n?/g, '\n').replace(/\n$/, '') : content);
}

function stampOf(path: string): { stamp: string; changed: number } {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return { stamp: 'missing', changed: 0 };
    const { dev, ino, size, mtimeMs, ctimeMs } = stats;
    return { stamp: [dev, ino, size, mtimeMs, ctimeMs].join(), changed: Math.max(mtimeMs, ctimeMs) };
  } catch {
    return { stamp: 'unreachable', changed: Infinity };
  }
}
