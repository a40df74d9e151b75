// Tells of the `reveal`, `output` and `secret` comments that do not act, in each file that an entry uses.
import type { Diagnostic } from '../../../support/diagnostic';
import type { Span } from '../../../support/source';
import type { World } from '../lower/world';
import { POLICY_OPTION } from '../policy/find';
import { idleCommentsIn } from '../policy/idle-comments';

const NO_EVENT = "this comment does not act: among statements, use 'reveal', 'output' or 'secret'";

/** A flaw is an error in a function that the entry may call. */
export function commentFlaws({ files, reached, policy }: World): Diagnostic[] {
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
    // Where policies are taken from the file's comments, each is an error of its own.
    const isSearched = file === files.entry && !policy.isHarness && policy.span.file !== POLICY_OPTION;
    const others = isSearched ? [] : preprocessed.policiesInBodies.map((span) => leftOut(span, NO_EVENT));
    return [...flawed, ...others, ...idleCommentsIn(preprocessed).map(({ span, message }) => leftOut(span, message))];
  });
}
