// What a `check` command has to do: the files that it names or that its project holds, in parts that threads can share.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { realPathOf } from '../../driver/files/identity';
import { isCFile } from '../../driver/files/read';
import { readDisk } from '../../driver/files/reads';
import type { COptions } from '../../driver/options';
import { Paths } from '../../driver/project/paths';
import { INVALID_PROJECT, type Note, noteAt, ProjectError } from '../../driver/project/problem';
import { findProjectFile, PROJECT_FILE } from '../../driver/project/project-file';
import type { Projects } from '../../driver/project/projects';
import { UserError } from '../exit-code';
import { findTargets, type Target } from './find';

/** The targets of one argument, or of the project. */
export interface Group {
  readonly path: string;
  readonly targets: readonly Target[];
}

export function plan(paths: readonly string[], c: Omit<COptions, 'path'>, projects: Projects): Group[] {
  const groups =
    paths.length > 0 ? paths.map((path) => ({ path, targets: findTargets(path) })) : [wholeProject(c, projects)];
  const partsOf = (target: Target, reported: Set<ProjectError>): Target[] => {
    const { file, projectFile } = target;
    if (target.problem || !isCFile(file) || c.entry !== undefined) return [target];
    const project = projects.of({ ...c, path: file, projectFile });
    // Each file of a folder would say the same.
    const once = (error: ProjectError): Target[] =>
      !reported.has(error) && reported.add(error) ? [refused(file, error.note)] : [];
    if (project instanceof ProjectError) return once(project);
    if (project.error) return once(project.error);
    const checks = existsSync(file) ? [...project.checksOf(file).keys()] : [];
    if (checks.length === 0) return [target];
    return ['comments' as const, ...checks].map((part) => ({ ...target, isFound: true, part }));
  };
  return groups.map(({ path, targets }) => {
    const reported = new Set<ProjectError>();
    return { path, targets: targets.flatMap((target) => partsOf(target, reported)) };
  });
}

/** The files that twinrun.json names, and then all that its folder holds. With only a database, the files of that. */
function wholeProject(c: Omit<COptions, 'path'>, projects: Projects): Group {
  const projectFile = findProjectFile(PROJECT_FILE, readDisk, new Paths(true));
  const path = projectFile ?? c.compileCommands;
  if (path === undefined)
    throw new UserError(`name a file or folder to check, since there is no ${PROJECT_FILE} here or above`);
  const project = projects.of({ ...c, path: PROJECT_FILE, projectFile });
  if (project instanceof ProjectError) return { path, targets: [refused(path, project.note)] };
  if (project.error) return { path, targets: [refused(path, project.error.note)] };
  if (!project.file) {
    const members = project.members.filter(({ path: file }) => isCFile(file) && existsSync(file));
    return { path, targets: members.map(({ path: file }) => ({ file, isFound: true })) };
  }
  const named = project.file.checks.map(({ file: { path: file, place } }): Target => {
    if (existsSync(file)) return { file, projectFile };
    return refused(file, noteAt('error', INVALID_PROJECT, `there is no file ${file}`, place));
  });
  const found = findTargets(dirname(path))
    .filter(({ isFound, file }) => isFound || file !== dirname(path))
    .map((target) => ({ ...target, file: project.paths.name(target.file) }));
  const seen = new Set<string>();
  const isFirst = ({ file }: Target): boolean => !seen.has(realPathOf(file)) && Boolean(seen.add(realPathOf(file)));
  const targets = [...named, ...found].filter(isFirst);
  return { path, targets };
}

function refused(file: string, { diagnostic, source }: Note): Target {
  return { file, problem: diagnostic, problemText: source?.text };
}
