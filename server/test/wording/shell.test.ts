import assert from 'node:assert/strict';
import { POSIX_SHELL, WINDOWS_SHELL } from '../../src/support/shell';

describe('words for a shell', () => {
  it('leaves a plain word bare', () => {
    for (const shell of [POSIX_SHELL, WINDOWS_SHELL])
      for (const word of ['pin=10', 'x=-1', './a/b.sif', '-fwrapv']) assert.equal(shell.word(word), word);
  });

  it('keeps a backslash in a POSIX name', () => {
    assert.equal(POSIX_SHELL.path('a\\b.sif'), "'a\\b.sif'");
  });

  it('writes a Windows path with slashes, and in double quotes', () => {
    assert.equal(WINDOWS_SHELL.path('C:\\work\\a.sif'), 'C:/work/a.sif');
    assert.equal(WINDOWS_SHELL.path("mon été\\l'a.sif"), `"mon été/l'a.sif"`);
    assert.equal(WINDOWS_SHELL.start('.\\my out\\witness'), '& "./my out/witness"');
  });

  it('lets PowerShell split or expand nothing', () => {
    const words = ['tag=0,1', '-I../inc', '@a', '$(calc)`\u201d', 'a\u202eb'].map(WINDOWS_SHELL.word);
    assert.deepEqual(words, ['"tag=0,1"', '"-I../inc"', '"@a"', '"`$(calc)```\u201d"', '"a$([char]0x202E)b"']);
  });
});
