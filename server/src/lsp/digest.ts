import { createHash } from 'node:crypto';

/** A short stand-in for a value that JSON can hold. */
export function digestOf(value: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify([value]))
    .digest('base64url');
}
