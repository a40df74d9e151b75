import assert from 'node:assert/strict';
import { check } from '../../src/driver/check';
import { compileText, IncrementalCompiler } from '../../src/driver/compile';
import { DEFAULT_OPTIONS } from '../../src/driver/options';
import { syntax } from '../support/compile';
import { INTRACTABLE, SECURE } from '../support/product';

const fail = () => assert.fail('boom');
const INTERNAL = [{ severity: 'error', code: 'internal-error', message: 'twinrun itself failed: boom' }];

describe('driver', () => {
  it("keeps the front end's warnings beside a verdict", () => {
    const compilation = compileText(syntax(), 'high int h; low int l; proc f(out x) { x := x; } f(l);', {});
    const { verdict, diagnostics } = check(compilation, DEFAULT_OPTIONS);
    assert.equal(compilation.diagnostics.length, 1);
    assert.deepEqual([verdict, diagnostics], ['secure', compilation.diagnostics]);
  });

  it('turns an exception in the checker into an error', () => {
    const options = { ...DEFAULT_OPTIONS, mode: 'compact' } as const;
    const { verdict, diagnostics } = check(compileText(syntax(), INTRACTABLE, {}), options, { isCancelled: fail });
    assert.deepEqual([verdict, diagnostics.map(({ code }) => code)], ['error', ['internal-error']]);
  });

  it('turns an exception in the front end into an error, and compiles the next version afresh', () => {
    const compiler = new IncrementalCompiler(syntax());
    compiler['sif'].update = fail;
    const { verdict, diagnostics } = check(compiler.compile(SECURE, {}), DEFAULT_OPTIONS);
    assert.deepEqual([verdict, diagnostics], ['error', INTERNAL]);
    assert.equal(check(compiler.compile(SECURE, {}), DEFAULT_OPTIONS).verdict, 'secure');
    compiler.dispose();
  });
});
