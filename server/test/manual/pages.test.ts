// With UPDATE_TRANSCRIPTS=1 in the environment, each transcript is rewritten to what the command prints.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertStatedAnswer, check } from '../support/check';
import { folderWith, ROOT, twinrun } from '../support/product';

const TRANSCRIPT = /(?<=```console\n\$ twinrun (.*)\n)[^]*?(?=```)/g;

const pathOf = (page: string) => join(ROOT, 'docs', page);
const read = (page: string) => readFileSync(pathOf(page), 'utf8');
const programsOf = (page: string) => read(page).match(/(?<=```sif\n)[^]*?(?=```)/g) ?? [];
/** A program's first line is a comment that names its file. */
const filesOf = (page: string) =>
  Object.fromEntries(programsOf(page).map((text) => [text.slice('// '.length, text.indexOf('\n')), text]));

for (const page of ['command-line.md', 'tutorial.md', 'c.md', 'projects.md', '../README.md']) {
  describe(`docs/${page}`, () => {
    it('has transcripts that are what the commands print, and that check each of its programs', () => {
      const files = filesOf(page);
      const cwd = folderWith(files);
      cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
      const commands: string[] = [];
      const actual = read(page).replace(TRANSCRIPT, (_, command) => {
        commands.push(command);
        const { stdout, stderr } = twinrun(command.split(' '), { cwd });
        // The manual shows replay commands as a POSIX shell takes them.
        return process.platform === 'win32' ? (stdout + stderr).replace(/"(\w+=[\d,]+)"/g, '$1') : stdout + stderr;
      });
      if (process.env.UPDATE_TRANSCRIPTS) writeFileSync(pathOf(page), actual);
      assert.equal(actual, read(page));
      assert.notEqual(commands.length, 0);
      for (const name of Object.keys(files)) assert.ok(commands.includes(`check ${name}`), name);
    });
  });
}

describe("the tutorial's suggested edits", () => {
  it('make their programs secure', () => {
    const files = filesOf('tutorial.md');
    assert.equal(check(files['login.sif'].replace(/.*\n$/, '')).verdict, 'secure');
    assert.equal(check(files['wait.sif'].replace('tickets != 0', 'tickets > 1'), { property: 'ts' }).verdict, 'secure');
  });
});

describe('docs/properties.md', () => {
  it('has programs that give their stated answers', () => {
    const programs = programsOf('properties.md');
    assert.notEqual(programs.length, 0);
    for (const text of programs) assertStatedAnswer(text);
  });

  it('has the right bits in its table', () => {
    const rows = [...read('properties.md').matchAll(/^\| `(l := .*?)` +\| (?:`(.*)`)? *\| ([\d.]+) +\|$/gm)];
    assert.notEqual(rows.length, 0);
    for (const [row, statement, policy = '', bits] of rows) {
      const [leak] = check(`high int h; low int l; ${policy} ${statement}`).leaks;
      assert.equal(leak.bits?.toFixed(2), Number(bits).toFixed(2), row);
    }
  });
});
