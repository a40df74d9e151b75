import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Sequencer } from '../../src/cli/batch/sequencer';
import { CLI, folderWith, INTRACTABLE, LEAKY, SECURE, twinrun } from '../support/product';

const C_FILE =
  '// twinrun: high h; low return\nint f(int h) { return h; }\n// twinrun: high h; low return\nint g(int h) { return 0; }\n';

/** Loaded into every thread. It holds the main one in its first file until a worker has opened the last. */
const RENDEZVOUS = `
const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');
const { openSync } = fs;
const { now } = performance;
const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
let isHeld = false;
fs.openSync = (path, ...rest) => {
  if (isMainThread && /first/.test(path)) isHeld = true;
  if (!isMainThread && /last/.test(path)) fs.mkdirSync('met');
  if (!isMainThread && /fatal/.test(path)) process.exit(9);
  return openSync(path, ...rest);
};
let stopped;
performance.now = () => {
  if (!isHeld) return now.call(performance);
  stopped ??= now.call(performance) + 1000;
  return fs.existsSync('met') ? stopped + 1e9 + now.call(performance) : (pause(), stopped);
};
`;

describe('many files', () => {
  function checkWithWorker(files: Record<string, string>, ...args: string[]) {
    const cwd = folderWith({ 'hold.cjs': RENDEZVOUS, 'first.sif': INTRACTABLE, ...files });
    const env = { ...process.env, NODE_OPTIONS: '--require ./hold.cjs' };
    return { cwd, ...twinrun(['check', 'first.sif', ...args], { cwd, env }) };
  }

  it('are checked by workers while the first is slow, and reported in the order of the arguments', () => {
    const files = { 'd/a.sif': LEAKY, 'd/b.c': C_FILE, 'd/c.sif': 'l :=', 'none/x.c': 'int x;', 'last.sif': SECURE };
    const rest = ['d', 'none', 'gone.sif', 'last.sif'];
    const { cwd, status, stdout, stderr } = checkWithWorker(files, ...rest, '--jobs', '3');
    assert.deepEqual([status, stderr], [2, '']);
    const alone = twinrun(['check', ...rest, '--jobs', '1'], { cwd }).stdout;
    assert.match(alone, /a\.sif: insecure[^]* f: insecure[^]* g: secure[^]*empty-folder[^]*gone[^]*last\.sif: secure/);
    const withoutTotals = (report: string) => report.replace(/\n\d+ results: .*\n$/, '');
    const [slow, others] = stdout.split(/^first\.sif: unknown .*\n/m);
    assert.match(slow, /^first\.sif.*time-limit/);
    assert.equal(withoutTotals(others), withoutTotals(alone));
  });

  it('a thread that dies costs only the file that it had, which is an error', () => {
    const files = { 'fatal.sif': SECURE, 'last.sif': LEAKY };
    const { status, stdout } = checkWithWorker(files, 'fatal.sif', 'last.sif', '--jobs', '3', '--format', 'json');
    const results = JSON.parse(stdout).results.map(({ verdict, diagnostics }) => [verdict, diagnostics[0]?.code]);
    assert.deepEqual(results, [
      ['unknown', 'time-limit'],
      ['error', 'internal-error'],
      ['insecure', undefined],
    ]);
    assert.equal(status, 2);
  });

  it('Ctrl-C ends the process at once, with no trace and no verdict for the rest', async function () {
    // There, a signal from another process is a plain kill.
    if (process.platform === 'win32') this.skip();
    const cwd = folderWith({ 'a.sif': SECURE, 'b.sif': INTRACTABLE, 'c.sif': INTRACTABLE });
    const child = spawn(process.execPath, [CLI, 'check', '.'], { cwd });
    let stdout = '';
    child.stdout.on('data', (chunk) => {
      stdout += chunk;
      child.kill('SIGINT');
    });
    const [stderr, [, signal]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    assert.deepEqual([signal, stderr], ['SIGINT', '']);
    assert.match(stdout, /^\S*a\.sif: secure .*\n$/);
  });

  it('news is passed on as soon as all before it is', () => {
    const passed: string[] = [];
    const sequencer = new Sequencer(3, ({ position, rendered }) => passed.push(rendered?.text ?? `end ${position}`));
    const add = (position: number, text?: string) => {
      sequencer.add({ position, rendered: text ? { text, summary: { verdict: 'secure', codes: [] } } : undefined });
      return passed.splice(0);
    };
    assert.deepEqual([add(2, 'c'), add(2), add(1, 'b'), add(0, 'a')], [[], [], [], ['a']]);
    assert.deepEqual([add(0), sequencer.isComplete], [['end 0', 'b'], false]);
    assert.deepEqual([add(1), sequencer.isComplete], [['end 1', 'c', 'end 2'], true]);
  });
});
