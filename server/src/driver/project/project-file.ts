import { dirname, join } from 'node:path';
import schema from '../../../../schemas/twinrun.schema.json';
import { MODEL_NAMES } from '../../frontend/c/data-model';
import { COMPILER_NAMES } from '../../frontend/c/preprocess/compilers';
import { definedName } from '../../frontend/c/preprocess/macro-options';
import type { Span } from '../../support/source';
import { quote } from '../../support/wording';
import { isCFile } from '../files/read';
import type { Read } from '../files/reads';
import type { BuildOptions } from '../options';
import { alignedValue, type Json, type JsonString, parseJson } from './json';
import { foldersAbove, type Paths } from './paths';
import { INVALID_PROJECT, type Place, ProjectError, startOf } from './problem';
import { validate } from './schema';

export const PROJECT_FILE = 'twinrun.json';
export const C_NAME = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/** A policy or a contract. Its text is as long as its span. */
export interface Clauses {
  readonly text: string;
  readonly span: Span;
}

export interface PlacedPath {
  readonly path: string;
  /** Absent for an option's. */
  readonly place?: Place;
}

export interface ProjectCheck {
  readonly file: PlacedPath;
  readonly entry?: JsonString;
  readonly policy?: Clauses;
  /** The value of `harness`. */
  readonly harness?: Place;
}

/** What a twinrun.json says, with its paths resolved. */
export interface ProjectFile {
  readonly path: string;
  readonly text: string;
  readonly options: BuildOptions;
  /** False where the file says that no database is meant to be used. */
  readonly database?: PlacedPath | false;
  readonly link: readonly PlacedPath[];
  /** The folders of `options` that must exist. */
  readonly folders: readonly PlacedPath[];
  readonly contracts: ReadonlyMap<string, Clauses>;
  readonly checks: readonly ProjectCheck[];
}

/** The nearest twinrun.json in a file's folder or above it. */
export function findProjectFile(file: string, read: Read, paths: Paths): string | undefined {
  return foldersAbove(file)
    .map((folder) => paths.name(join(folder, PROJECT_FILE)))
    .find((path) => read(path, 'settings') !== undefined);
}

/** Throws a `ProjectError`. */
export function readProjectFile(path: string, read: Read, paths: Paths): ProjectFile {
  const text = read(path, 'settings') ?? { problem: 'no such file' };
  if (typeof text !== 'string') throw new ProjectError(INVALID_PROJECT, text.problem, startOf(path));
  const root = parseJson(path, text, INVALID_PROJECT);
  validate(root, schema, PROJECT_FILE);
  const folder = dirname(path);
  const placed = (json: JsonString): PlacedPath => ({ path: paths.from(folder, json.value), place: json });
  const strings = (key: string): JsonString[] => itemsOf(memberOf(root, key)).filter((item) => item.type === 'string');
  const directories = (key: string): string[] => strings(key).map((json) => placed(json).path);
  const [database, isCharUnsigned, contracts] = ['compileCommands', 'unsignedChar', 'extern'].map((key) =>
    memberOf(root, key),
  );
  return {
    path,
    text,
    options: {
      includeDirectories: directories('include'),
      quoteDirectories: directories('quoteInclude'),
      systemDirectories: directories('systemInclude'),
      forcedIncludes: strings('forceInclude').map(({ value }) => ({
        name: value.replaceAll('\\', '/'),
        directory: folder,
      })),
      defines: strings('define').map((json) => named(json, definedName(json.value), 'NAME or NAME=VALUE')),
      undefines: strings('undefine').map((json) => named(json, json.value, `a macro's name`)),
      compiler: COMPILER_NAMES.find((name) => name === stringOf(root, 'compiler')?.value),
      model: MODEL_NAMES.find((name) => name === stringOf(root, 'model')?.value),
      isCharUnsigned: isCharUnsigned?.type === 'boolean' ? isCharUnsigned.value : undefined,
    },
    database: database && database.type === 'string' && placed(database),
    link: strings('link').map(placed),
    folders: ['include', 'quoteInclude', 'systemInclude'].flatMap(strings).map(placed),
    contracts: new Map(
      [...(contracts?.type === 'object' ? contracts.members.values() : [])].flatMap(({ key, value }) =>
        value.type === 'string' ? [[named(key, key.value, `a function's name`), clausesOf(value)] as const] : [],
      ),
    ),
    checks: itemsOf(memberOf(root, 'check')).flatMap((check) => {
      const [file, entry, policy] = ['file', 'entry', 'policy'].map((key) => stringOf(check, key));
      if (file && !isCFile(file.value)) throw new ProjectError(INVALID_PROJECT, 'name one .c or .h file here', file);
      return file
        ? { file: placed(file), entry, policy: policy && clausesOf(policy), harness: memberOf(check, 'harness') }
        : [];
    }),
  };
}

function named(json: JsonString, name: string, wanted: string): string {
  if (C_NAME.test(name)) return json.value;
  throw new ProjectError(INVALID_PROJECT, `expected ${wanted}, not ${quote(json.value)}`, json);
}

function clausesOf(json: JsonString): Clauses {
  return { text: alignedValue(json), span: { start: json.start + 1, end: json.end - 1, file: json.file } };
}

const memberOf = (json: Json, key: string): Json | undefined =>
  json.type === 'object' ? json.members.get(key)?.value : undefined;

const itemsOf = (json?: Json): readonly Json[] => (json?.type === 'array' ? json.items : []);

function stringOf(json: Json, key: string): JsonString | undefined {
  const member = memberOf(json, key);
  return member?.type === 'string' ? member : undefined;
}
