// Installs the VS Code that `npm run test:editor` drives into .cache/editor, unless it is there already.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';

// code-server needs a newer Node than twinrun does, so it gets its own.
const nodePackage = `node-${process.platform}-${process.arch}`;
const manifest = JSON.stringify({
  private: true,
  dependencies: { 'code-server': '4.139.1', [nodePackage]: '24.24.0' },
});

const folder = fileURLToPath(new URL('../.cache/editor', import.meta.url));
const stamp = join(folder, 'installed');
const node = join(folder, 'node_modules', nodePackage);
const vscode = join(folder, 'node_modules/code-server/lib/vscode');

function npm(cwd, args, env = {}) {
  const options = ['--prefix', cwd, '--no-audit', '--no-fund', '--loglevel=error'];
  execFileSync('npm', [...args, ...options], { cwd, env: { ...process.env, ...env }, stdio: 'inherit' });
}

function install() {
  console.log('Installing code-server into .cache/editor: about 800 MB, once.');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), manifest);
  // Install scripts download binaries. The two native modules that matter are built from source instead.
  const packagesOnly = ['install', '--omit=dev', '--ignore-scripts'];
  npm(folder, packagesOnly);
  const ownNode = { PATH: `${join(node, 'bin')}${delimiter}${process.env.PATH}`, npm_config_nodedir: node };
  npm(vscode, packagesOnly, ownNode);
  npm(join(vscode, 'extensions'), packagesOnly, ownNode);
  npm(vscode, ['rebuild', '@vscode/spdlog', '@vscode/native-watchdog'], ownNode);
  symlinkSync(join('node_modules', nodePackage, 'bin/node'), join(folder, 'node'));
  writeFileSync(stamp, manifest);
}

if (process.platform !== 'linux') {
  console.error('The editor test runs on Linux only.');
  process.exitCode = 1;
} else if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== manifest) install();
