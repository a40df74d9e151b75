import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { name, version } from '../../../package.json';
import { TestClient } from '../support/lsp-client';
import { folderWith, LEAKY, ROOT } from '../support/product';

const FOLDER = 'mon été';
const LEAKY_C = '#include "clé.h"\n// twinrun: high h; low return\nint f(int h) { return odd(h); }\n';
const SOURCES = { 'fuite é.sif': LEAKY, 'fuite é.c': LEAKY_C, 'clé.h': 'static int odd(int x) { return x & 1; }\n' };
/** `npm run` adds this project's tools, which a user does not have. */
const USER_PATH = (process.env.PATH ?? '').split(delimiter).filter((each) => !/node_modules.\.bin$/.test(each));

/** Through a shell, as a user would: on Windows, both npm and twinrun are scripts. */
function shell(command: string, cwd: string, ...bin: string[]) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([key]) => key.toUpperCase() !== 'PATH'));
  env.PATH = [...bin, ...USER_PATH].join(delimiter);
  return spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' });
}

function npm(args: string, cwd: string) {
  const { status, stdout, stderr } = shell(`npm ${args} --no-audit --no-fund --prefer-offline`, cwd);
  assert.equal(status, 0, stdout + stderr);
}

function emptyFolder() {
  const folder = join(folderWith(), FOLDER);
  mkdirSync(folder);
  return folder;
}

function installLocally(source: string) {
  const prefix = emptyFolder();
  npm(`install --prefix . "${source}"`, prefix);
  return { bin: join(prefix, 'node_modules/.bin'), home: join(prefix, 'node_modules', name) };
}

function installGlobally(source: string) {
  const prefix = emptyFolder();
  npm(`install --global --prefix "${prefix}" "${source}"`, prefix);
  return process.platform === 'win32'
    ? { bin: prefix, home: join(prefix, 'node_modules', name) }
    : { bin: join(prefix, 'bin'), home: join(prefix, 'lib/node_modules', name) };
}

let tarball: string | undefined;

function packed() {
  if (tarball) return tarball;
  const folder = folderWith();
  npm(`pack --pack-destination "${folder}"`, ROOT);
  return (tarball = join(folder, `${name}-${version}.tgz`));
}

const INSTALLS = {
  'from the tarball': () => installLocally(packed()),
  'globally, from the tarball': () => installGlobally(packed()),
  // This one sees only what is committed.
  'from a git URL': () => installLocally(`git+${pathToFileURL(ROOT).href}`),
};

for (const [how, install] of Object.entries(INSTALLS)) {
  describe(`twinrun installed ${how}`, () => {
    let bin: string;
    let home: string;
    let cwd: string;

    before(() => {
      ({ bin, home } = install());
      cwd = emptyFolder();
      for (const [file, text] of Object.entries(SOURCES)) writeFileSync(join(cwd, file), text);
    });
    after(() => TestClient.stopAll());

    it('finds a leak in SIF, and prints commands that replay it', () => {
      const { status, stdout, stderr } = shell('twinrun check "fuite é.sif"', cwd, bin);
      assert.deepEqual([status, stderr], [1, '']);
      assert.match(stdout, /^fuite é\.sif:3:1: error\[leak\]: high 'h' flows to low 'l'/);
      const replays = stdout.match(/twinrun run .*/g)?.map((command) => shell(command, cwd, bin).stdout);
      assert.deepEqual(replays, ['h = 0\nl = 0\n', 'h = 1\nl = 1\n']);
    });

    it('checks a folder, with C and its header', () => {
      const { status, stdout, stderr } = shell('twinrun check . --format json', cwd, bin);
      assert.deepEqual([status, stderr], [1, '']);
      const found = JSON.parse(stdout).results.map(({ file, leaks }) => `${basename(file)} ${leaks[0].sink}`);
      assert.deepEqual(found, ['fuite é.c return', 'fuite é.sif l']);
    });

    it('serves an editor', async () => {
      const client = await TestClient.start({ dist: join(home, 'dist') });
      assert.deepEqual(client.initializeResult.serverInfo, { name, version });
      for (const file of ['fuite é.sif', 'fuite é.c']) {
        const uri = pathToFileURL(join(cwd, file)).href;
        client.open(uri, SOURCES[file]);
        assert.deepEqual((await client.settled(uri)).codes, ['leak']);
      }
    });

    it('holds the command line, its licences, the manual and the examples, and no more', () => {
      const top = ['LICENSE', 'README.md', 'dist', 'docs', 'examples', 'package.json', 'schemas'];
      assert.deepEqual(readdirSync(home).sort(), top);
      const dist = readdirSync(join(home, 'dist'));
      assert.ok(dist.includes('THIRD-PARTY-NOTICES.txt'));
      assert.deepEqual(
        dist.filter((file) => /^(extension|witness)\.|\.(bytecode|map)$/.test(file)),
        [],
      );
    });

    it('has each page and picture that its manual links to', () => {
      const pages = readdirSync(home, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.md'));
      const targets = pages.flatMap((page) =>
        [...readFileSync(join(home, page), 'utf8').matchAll(/\]\(([\w./-]+)[#)]/g)].map(([, target]) =>
          join(home, dirname(page), target),
        ),
      );
      assert.notEqual(targets.length, 0);
      assert.deepEqual(
        targets.filter((target) => !existsSync(target)),
        [],
      );
    });
  });
}
