import type { Diagnostic } from '../../support/diagnostic';
import { SourceText } from '../../support/source';

/** A range of a file of settings. */
export interface Place {
  readonly file: string;
  readonly source: SourceText;
  readonly start: number;
  readonly end: number;
}

/** A diagnostic with the text that its location is in, which a report needs to quote it. */
export interface Note {
  readonly diagnostic: Diagnostic;
  readonly source?: SourceText;
}

export function noteAt(severity: Diagnostic['severity'], code: string, message: string, place?: Place): Note {
  if (!place) return { diagnostic: { severity, code, message } };
  const { file, source, start, end } = place;
  return { diagnostic: { severity, code, message, location: { ...source.locate({ start, end }), file } }, source };
}

export function startOf(file: string, source = new SourceText('')): Place {
  return { file, source, start: 0, end: 0 };
}

/** A text together with those that the notes are located in. */
export function withTextsOf(notes: readonly Note[], own = new SourceText('')): SourceText {
  const added = notes.flatMap(({ diagnostic: { location }, source }) =>
    source && location?.file !== undefined && !own.included.has(location.file)
      ? [[location.file, source] as const]
      : [],
  );
  return added.length === 0 ? own : new SourceText(own.text, new Map([...own.included, ...added]));
}

export const INVALID_PROJECT = 'invalid-project';
export const INVALID_DATABASE = 'invalid-database';

/** Settings that cannot be used. */
export class ProjectError extends Error {
  readonly note: Note;

  constructor(code: string, message: string, place?: Place) {
    super(message);
    this.note = noteAt('error', code, message, place);
  }
}

export function orProjectError<T>(work: () => T): T | ProjectError {
  try {
    return work();
  } catch (thrown) {
    if (thrown instanceof ProjectError) return thrown;
    throw thrown;
  }
}
