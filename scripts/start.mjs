// Checks the example. It is meant to leak, so here the verdict "insecure" is success.
import { spawnSync } from 'node:child_process';

const INSECURE = 1;
const args = ['check', 'examples/pin-check.sif'];

console.log(`$ twinrun ${args.join(' ')}\n`);
const { status } = spawnSync(process.execPath, ['dist/cli.js', ...args], { stdio: 'inherit' });
process.exitCode = status === INSECURE ? 0 : 1;
