// Tells of the `reveal`, `output` and `secret` comments that do not act, in each file that an entry uses.
import type { Diagnostic } from '../../../support/diagnostic';
import type { Span } from '../../../support/source';
import type { World } from '../lower/world';
import { idleCommentsIn } from '../policy/idle-comments';

/** A flaw is an error in a function that the entry may call. */
export function commentFlaws({ files, reached }: World): Diagnostic[] {
  const { source } = files;
  return files.all.flatMap((file) => {
    const { preprocessed, unit } = file;
    const locate = (span: Span): Diagnostic['location'] =>
      source.locate(file === files.entry || span.file !== undefined ? span : { ...span, file: preprocessed.path });
    const leftOut = (span: Span, message: string): Diagnostic => ({
      severity: 'warning',
      code: 'policy-left-out',
      message,
      location: locate(span),
    });
    const flawed = preprocessed.eventComments.flatMap(({ flaw, offset }): Diagnostic[] => {
      if (!flaw) return [];
      const { code, message, span } = flaw;
      const isReached = [...reached].some(
        ({ item }) => item.start <= unit.base + offset && unit.base + offset < item.end,
      );
      return [isReached ? { severity: 'error', code, message, location: locate(span) } : leftOut(span, message)];
    });
    return [...flawed, ...idleCommentsIn(preprocessed).map(({ span, message }) => leftOut(span, message))];
  });
}
