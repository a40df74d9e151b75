import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

export const ROOT = join(__dirname, '../../..');
const EDITOR = join(ROOT, '.cache/editor');
const NODE = join(EDITOR, 'node');

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.reduceMotion': 'on',
  'workbench.editor.useModal': 'off',
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'files.autoSave': 'off',
  // The folder stays untrusted, so everything is tested in Restricted Mode.
  'security.workspace.trust.startupPrompt': 'never',
  'security.workspace.trust.banner': 'never',
};

/** Starts a fresh VS Code on this machine's loopback address, with twinrun.vsix installed and a folder of `files`. */
export async function startCodeServer(files: Record<string, string>) {
  const home = mkdtempSync(join(tmpdir(), 'twinrun-editor-'));
  const folder = join(home, 'programs');
  mkdirSync(join(home, 'data/User'), { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  writeFileSync(join(home, 'config.yaml'), 'auth: none\n');
  writeFileSync(join(home, 'data/User/settings.json'), JSON.stringify(SETTINGS));

  const env = { ...process.env, EXTENSIONS_GALLERY: '{}', TMPDIR: home };
  const command = [
    join(EDITOR, 'node_modules/code-server/out/node/entry.js'),
    ...['--config', join(home, 'config.yaml')],
    ...['--user-data-dir', join(home, 'data')],
    ...['--extensions-dir', join(home, 'extensions')],
  ];
  await promisify(execFile)(NODE, [...command, '--install-extension', join(ROOT, 'twinrun.vsix')], { env });

  const offline = ['telemetry', 'update-check', 'getting-started-override', 'proxy'].map((name) => `--disable-${name}`);
  const server = spawn(NODE, [...command, '--bind-addr', '127.0.0.1:0', ...offline], {
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(server, 'exit');
  const kill = () => {
    if (server.exitCode === null && server.signalCode === null) process.kill(-server.pid, 'SIGKILL');
  };
  // It has a process group of its own, which an interrupt does not reach.
  process.on('exit', kill);

  let log = '';
  const address = await new Promise<string>((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.on('data', (data) => {
        log += data;
        const listening = /listening on (http\S+)\s/.exec(log);
        if (listening) resolve(listening[1]);
      });
    }
    void exited.then(() => reject(new Error(`code-server ended:\n${log}`)), reject);
  });

  return {
    url: `${address}?folder=${encodeURIComponent(folder)}`,
    urlOfWorkspace: (name: string) => `${address}?workspace=${encodeURIComponent(join(folder, name))}`,
    folder,
    async stop() {
      kill();
      await exited;
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
