import assert from 'node:assert/strict';
import { compile } from '../../server/test/support/compile';
import snippets from '../sif.snippets.json';

describe('snippets', () => {
  for (const [name, { prefix, body }] of Object.entries(snippets)) {
    it(`'${name}' is valid SIF with its defaults`, () => {
      const text = body.join('\n').replace(/\$\d|\$\{\d(?::([^}]*)|\|(\w+)[^}]*)\}/g, '$1$2');
      const globals = prefix === 'program' ? '' : 'high int secret;\n';
      const statement = text.includes('proc main') ? '' : '\nskip;';
      assert.deepEqual(compile(globals + text + statement).diagnostics, []);
    });
  }
});
