import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { Parser, Tree } from 'web-tree-sitter';
import { SifDocument } from '../../src/frontend/sif/document';
import { compile, programOf, syntax } from '../support/compile';

describe('parsing in sections', () => {
  afterEach(() => mock.restoreAll());

  const filler = 'l := l + 1;\n'.repeat(30);
  const program = (statement: string) => `int l;\nproc f() { ${filler}${statement} }\nproc main() { f(); ${filler} }`;

  it("does not split at a 'proc' in a comment, a character or a name", () => {
    const text = `int l, proc_; /*;\nproc a() {} */ // ; proc b\nl := '/'; l := '\\'';/**/proc c() {}l := ';';proc_ := 1;`;
    assert.deepEqual([...programOf(text).procedures.keys()], ['c', 'main']);
    assert.equal(compile('int l; if l skip; proc f() {} else skip;').program, undefined);
    assert.equal(compile('proc f() { skip; proc main() {} }').program, undefined);
  });

  it('parses only the edited procedure, from its last tree, whether the edit is sound or not', () => {
    const document = new SifDocument(syntax());
    document.update(program(''));
    document.update(program('skip;'));
    const parse = mock.method(Parser.prototype, 'parse');
    for (const statement of ['l := 2;', 'l := ', 'l := 3;']) {
      parse.mock.resetCalls();
      document.update(program(statement));
      const calls = parse.mock.calls.map(({ arguments: [read, previous] }) => ({ text: read(0), previous }));
      assert.ok(calls[0].previous instanceof Tree);
      assert.ok(calls.every(({ text }) => !text.includes('main')));
    }
    document.dispose();
  });

  it('deletes every tree that it makes, also when it is stopped', () => {
    const [parse, copy] = [mock.method(Parser.prototype, 'parse'), mock.method(Tree.prototype, 'copy')];
    const remove = mock.method(Tree.prototype, 'delete');
    const document = new SifDocument(syntax());
    for (const statement of ['skip;', 'l = 1', '@ ) (', 'l := 2;']) {
      for (const allowed of [0, 3, 10, 30, Infinity]) {
        let polls = 0;
        const stop = new Error('stop');
        try {
          document.update(program(`${statement} // ${allowed}\n`), {}, () => {
            if (polls++ >= allowed) throw stop;
          });
        } catch (thrown) {
          assert.equal(thrown, stop);
        }
      }
    }
    document.dispose();
    const made = [...parse.mock.calls, ...copy.mock.calls].flatMap(({ result }) => result ?? []);
    const deleted = new Set(remove.mock.calls.map((call) => call.this));
    assert.ok(made.length > 20 && made.every((tree) => deleted.has(tree)));
  });

  it('gives the same outcome when a parse is so slow that it goes window by window', () => {
    const long = `int l; proc main() { while l do { ${`if l then { ${filler} } else l := '}';`.repeat(20)} ¶ } ${filler} }`;
    const texts = ['', 'l = 1;', 'else skip;', '}'].map((statement) => long.replace('¶', statement));
    const outcomes = () => texts.map((text) => compile(text).diagnostics);
    const expected = outcomes();
    assert.deepEqual(
      expected.map(({ length }) => length),
      [0, 1, 1, 1],
    );
    let now = 0;
    mock.method(performance, 'now', () => (now += 1000));
    assert.deepEqual(outcomes(), expected);
  });
});
