import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, folderWith, ROOT } from '../support/product';

describe('saved bytecode', () => {
  let folder: string;
  let bytecode: Buffer;

  // V8 knows a source only by its length, so what is printed tells which of the two has run.
  before(() => {
    const save = `import { bytecodeOf } from './scripts/bytecode.mjs';
      process.stdout.write(bytecodeOf("console.log('cached')"));`;
    bytecode = execFileSync(process.execPath, ['--input-type=module', '-e', save], { cwd: ROOT });
    folder = folderWith({ 'cli.js': readFileSync(CLI), 'commands.js': "console.log('source')" });
  });
  beforeEach(() => writeFileSync(join(folder, 'commands.bytecode'), bytecode));

  function launch(disguise = '') {
    writeFileSync(join(folder, 'disguise.js'), disguise);
    return execFileSync(process.execPath, ['-r', './disguise.js', 'cli.js'], { cwd: folder, encoding: 'utf8' }).trim();
  }

  it('runs under the Node that saved it', () => assert.equal(launch(), 'cached'));

  for (const [other, disguise] of Object.entries({
    'another patch release': "Object.defineProperty(process, 'version', { value: `${process.version}1` })",
    'another executable of the same release': 'process.execPath = __filename',
    'an executable that was replaced in place': "require('fs').statSync = () => ({ size: 1, mtimeMs: 1 })",
  })) {
    it(`is left alone by ${other}`, () => assert.equal(launch(disguise), 'source'));
  }

  it('is not needed, and is left alone if it is cut short or does not say who saved it', () => {
    for (const damaged of [bytecode.subarray(0, -40), bytecode.subarray(bytecode.indexOf('\n') + 1)]) {
      writeFileSync(join(folder, 'commands.bytecode'), damaged);
      assert.equal(launch(), 'source');
    }
    rmSync(join(folder, 'commands.bytecode'));
    assert.equal(launch(), 'source');
  });
});
