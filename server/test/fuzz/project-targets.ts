// Projects in memory, each of which leaks through a linked file unless a macro is defined that no setting spells.
import assert from 'node:assert/strict';
import { basename, resolve } from 'node:path';
import fc from 'fast-check';
import { CFile } from '../../src/driver/c-file';
import type { Compiled } from '../../src/driver/compiled';
import type { Read } from '../../src/driver/files/reads';
import { Candidates } from '../../src/driver/link/candidates';
import { IncludeGraph } from '../../src/driver/link/include-graph';
import { outlineOf } from '../../src/driver/link/outline';
import { CUnit } from '../../src/frontend/c/compile';
import { preprocess } from '../../src/frontend/c/preprocess/preprocess';
import type { Grammar } from '../../src/frontend/syntax/grammar';
import type { CheckResult } from '../../src/verify/result';
import { CONTRACTS, DIRECTIVES, JSON_WORDS, LINKED, OPTION_WORDS } from './material';
import { mutators } from './mutate';
import type { Input, Target } from './targets';

const FOLDER = resolve('/project');
const MAIN =
  '#include "lib.h"\n// twinrun: high h; low return\nint f(int h) { return g(h); }\nint other(int h) { return g(h); }\n';
const COMMAND = String.raw`ccache gcc-12 -I. -isystem . '-DTEXT="a b"' -DN=\"1\" -UM -Wp,-DW -include lib.h @more.rsp -O2 -c`;
const DATABASE = JSON.stringify(
  [
    { directory: '.', command: `${COMMAND} main.c`, file: 'main.c', output: 'main.o' },
    { directory: FOLDER, arguments: ['cc', '-I', '.', '-fPIC', '-c', 'lib.c'], file: 'lib.c' },
  ],
  null,
  1,
);
const PROJECT = String.raw`// A project.
{ "compileCommands": ".", "link": ["lib.c"], "include": ["."], "define": ["A=1"], "undefine": ["B"], "compiler": "gcc",
  "extern": { "fill": "high out[n]" }, /* checks */
  "check": [{ "file": "main.c", "entry": "other", "policy": "high h;\nlow return; assume h \u003e 0" },], }`;
const CONTRACTED = `struct box { unsigned n; char *bytes; };
COMMENT

int g(char *out, const char *in, unsigned n, struct box *box);
// twinrun: high h; low return
int f(int h) { char a[4] = {0}, b[4] = {1}; struct box box = {4, b}; g(a, b, 4, &box); return h; }
`;
const FILES = {
  'main.c': MAIN,
  'lib.h': 'int g(int);',
  'lib.c': '#include "lib.h"\nint g(int x) { return x; }',
  'more.rsp': '-std=c11 "-DR=1 + 1"',
  'twinrun.json': PROJECT,
  'compile_commands.json': DATABASE,
};

export function projectTargets(grammar: Grammar, checked: (compiled: Compiled) => CheckResult): Record<string, Target> {
  let files: Record<string, string> = FILES;
  const read: Read = (path, access) => {
    if (access === 'folder') return path === FOLDER ? 'lib.c\0main.c\0' : undefined;
    return resolve(path, '..') === FOLDER && Object.hasOwn(files, basename(path)) ? files[basename(path)] : undefined;
  };
  const file = new CFile(grammar, read);
  const runWith = (name: string, written: (text: string) => string) => (input: Input) => {
    files = { ...FILES, [name]: written(input.text) };
    const [first] = file.entries(MAIN, { path: resolve(FOLDER, 'main.c') }).map((entry) => checked(entry.compile({})));
    assert.notEqual(first.verdict, 'secure', 'the leak is hidden');
    return first.verdict;
  };
  const mutated = (text: string, words: readonly string[]) =>
    mutators({ texts: [text], words: [...words] }).map((mutate) => ({ text: mutate(text) }));

  /** Whatever the preprocessor finds defined, the skimming must not have ruled out. */
  const runSkimming = ({ text }: Input) => {
    const members = [{ path: 'a.c', builds: [{ path: 'a.c', flags: {} }] }];
    const graph = new IncludeGraph(
      members,
      (path) => (path === 'a.c' ? text : undefined),
      (_, each) => outlineOf(each),
    );
    const candidates = new Candidates(graph);
    const preprocessed = preprocess(text, { path: 'a.c' });
    if (preprocessed.diagnostics.length + preprocessed.outlineErrors().length > 0) return 'error';
    const unit = new CUnit(grammar);
    unit.update(preprocessed);
    const missed = [...unit.externalDefinitions().keys()].filter(
      (name) => name.startsWith('lib_') && candidates.of(name).size === 0,
    );
    unit.dispose();
    assert.deepEqual(missed, [], 'a definition is ruled out');
    return 'secure';
  };

  /** A contract may hide any leak, but not one that its call has no part in. */
  const runContract = ({ text, isOption }: Input) => {
    files = {};
    const comment = isOption ? '' : `// twinrun: extern ${text.replace(/\r\n?|\n/g, '\n// ')}`;
    const options = { path: resolve(FOLDER, 'main.c'), entry: 'f', contracts: isOption ? [`g:${text}`] : [] };
    const [{ verdict }] = file
      .entries(
        CONTRACTED.replace('COMMENT', () => comment),
        options,
      )
      .map((entry) => checked(entry.compile({})));
    assert.notEqual(verdict, 'secure', 'the leak is hidden');
    return verdict;
  };

  return {
    'the parser of contracts': {
      run: runContract,
      inputs: fc
        .tuple(fc.constantFrom(...CONTRACTS.texts), mutators(CONTRACTS), fc.boolean())
        .map(([text, mutate, isOption]) => ({ text: mutate(text), isOption })),
    },
    'the reader of twinrun.json': {
      run: runWith('twinrun.json', (text) => text),
      inputs: mutated(PROJECT, JSON_WORDS),
    },
    'the reader of databases': {
      run: runWith('compile_commands.json', (text) => text),
      inputs: mutated(DATABASE, JSON_WORDS),
    },
    "the reader of a compiler's options": {
      run: runWith('compile_commands.json', (command) =>
        JSON.stringify(['main.c', 'lib.c'].map((name) => ({ directory: '.', command, file: name }))),
      ),
      inputs: mutated(COMMAND, OPTION_WORDS),
    },
    'the search for definitions': {
      run: runSkimming,
      inputs: fc.oneof(mutated(LINKED.texts[0], LINKED.words), mutated(LINKED.texts[0], DIRECTIVES.words)),
    },
  };
}
