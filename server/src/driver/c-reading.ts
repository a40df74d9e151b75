import type { FileCache, Preprocessed } from '../frontend/c/preprocess/preprocessed';
import { POLICY_OPTION } from '../frontend/c/policy/find';
import { preprocess } from '../frontend/c/preprocess/preprocess';
import type { Poll } from '../support/budget';
import type { Reads } from './files/reads';
import type { COptions } from './options';
import { type Build, conflictAmong, doubtsAbout } from './project/build';
import { type Note, ProjectError } from './project/problem';
import type { Project } from './project/project';

/** A checked file, preprocessed as its project says. */
export interface Reading {
  readonly text: string;
  readonly path: string;
  readonly policy?: string;
  readonly project: Project;
  /** Its headers. */
  readonly reads: Reads;
  readonly build: Build;
  readonly preprocessed: Preprocessed;
  /** What is wrong with how it is built, or may be. */
  readonly notes: readonly Note[];
}

/** Throws a `ProjectError`. */
export function readingOf(
  text: string,
  { path, policy }: COptions,
  { project, reads, cache }: { readonly project: Project; readonly reads: Reads; readonly cache: FileCache },
  poll?: Poll,
): Reading {
  const { builds, notes } = project.buildsFor(path);
  for (const { refusal, otherLanguage, place } of builds) {
    if (refusal) throw refusal;
    if (otherLanguage)
      throw new ProjectError('unsupported-build', `this file is compiled as ${otherLanguage}, not as C`, place);
  }
  const attachments = new Map(project.attachments);
  if (policy !== undefined) attachments.set(POLICY_OPTION, policy);
  const all = builds.map(({ flags }) =>
    preprocess(text, { ...flags, path, readFile: (header) => reads.read(header), attachments, cache, poll }),
  );
  const conflict = conflictAmong(builds, all);
  const doubts = builds.flatMap((build, index) => doubtsAbout(build, all[index]));
  const [[build], [preprocessed]] = [builds, all];
  return {
    text,
    path,
    policy,
    project,
    reads,
    build,
    preprocessed,
    notes: conflict ? [conflict] : [...notes, ...doubts],
  };
}
