import assert from 'node:assert/strict';
import { join, posix, win32 } from 'node:path';
import { looseIdentity, rootOf } from '../../src/lsp/paths';
import { folderWith, linkOrSkip } from '../support/product';

describe('paths in the server', () => {
  it("finds a file's workspace folder", () => {
    assert.equal(rootOf(['/work/a', '/work/ab'], '/work/ab/..x/y.c', posix), '/work/ab');
    assert.equal(rootOf(['/work/A'], '/work/a/y.c', posix), undefined);
    assert.equal(rootOf(['/work', '/work/a'], '/work/a/y.c', posix), '/work/a');
  });

  it('finds it on Windows, whatever the case and the drive', () => {
    const roots = ['D:\\work', 'C:\\Work\\', '\\\\host\\share'];
    assert.equal(rootOf(roots, 'c:\\work\\src\\a.c', win32), roots[1]);
    assert.equal(rootOf(roots, '\\\\host\\share\\a.c', win32), roots[2]);
    assert.equal(rootOf(roots, 'e:\\work\\a.c', win32), undefined);
  });

  it('knows a header under each of its names', () => {
    const identity = (file: string) => looseIdentity(file, win32);
    assert.equal(identity('C:/Inc/sub/../Clé.h'), identity('c:\\inc\\cle\u0301.h'));
    assert.notEqual(identity('c:\\inc\\a.h'), identity('d:\\inc\\a.h'));
  });

  it('sees through a link, also to a file that is gone', function () {
    const folder = folderWith({ 'real/a.h': '' });
    linkOrSkip(this, join(folder, 'real'), join(folder, 'link'));
    for (const name of ['a.h', 'gone.h'])
      assert.equal(looseIdentity(join(folder, 'link', name)), looseIdentity(join(folder, 'real', name)));
  });
});
