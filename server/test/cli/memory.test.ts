import assert from 'node:assert/strict';
import { folderWith, LEAKY, twinrun } from '../support/product';

const names = (prefix: string) => Array.from({ length: 12 }, (_, index) => prefix + index);
const [first, second, ...others] = names('a');
/** Each order of the twelve references needs a copy of the procedure. */
const ALIASES = `high int h; low int l; int ${names('g')};
proc p(${names('inout a')}) { l := ${names('g').join('+')}; p(${[second, ...others, first]}); p(${[second, first, ...others]}); }
p(${names('g')});`;

const cwd = folderWith({
  'aliases.sif': ALIASES,
  'long.c': `// twinrun: high h; low return\nint f(int h) { ${'h++;'.repeat(900_000)} return h; }`,
  'leaky.sif': LEAKY,
});
const smallHeap = { ...process.env, NODE_OPTIONS: '--max-old-space-size=64' };

function check(args: string[], env = process.env) {
  const { status, stdout, stderr } = twinrun(['check', ...args, 'leaky.sif', '-j', '1', '--format', 'json'], {
    cwd,
    env,
  });
  assert.deepEqual([status, stderr], [1, '']);
  const [stopped, next] = JSON.parse(stdout).results;
  assert.deepEqual(
    [stopped.verdict, stopped.diagnostics[0].code, next.verdict],
    ['unknown', 'memory-limit', 'insecure'],
  );
  return stopped.diagnostics[0].message;
}

describe('memory that is not in BDDs', () => {
  it('counts towards --memory, and the next file gets it back', () => {
    assert.match(check(['aliases.sif', '--memory', '128']), /memory limit of 128 MB/);
    assert.match(check(['long.c', '--memory', '128']), /memory limit while still reading/);
  });

  it("stops short of Node's heap limit", () => {
    assert.match(check(['aliases.sif'], smallHeap), /Node's heap.*--max-old-space-size/);
    const { status, stderr } = twinrun(['rules', 'aliases.sif'], { cwd, env: smallHeap });
    assert.deepEqual([status, stderr], [2, "error: the rules do not fit in the limit of Node's heap\n"]);
  });
});
