// Bundles the tests with the source. Loaded module by module, the checker runs several times slower than it ships.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const tests = ['server', 'client', 'syntaxes'].flatMap((folder) =>
  readdirSync(join(root, folder, 'test'), { recursive: true })
    .filter((name) => name.endsWith('.test.ts'))
    .sort()
    .map((name) => join(root, folder, 'test', name)),
);

const keepDirname = {
  name: 'keep-dirname',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]test[\\/].*\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('__dirname', JSON.stringify(dirname(path))),
      loader: 'ts',
    }));
  },
};

await build({
  stdin: { contents: tests.map((path) => `import ${JSON.stringify(path)};`).join('\n'), resolveDir: root },
  outfile: join(root, '.cache/tests.cjs'),
  bundle: true,
  packages: 'external',
  platform: 'node',
  sourcemap: true,
  plugins: [keepDirname],
  logLevel: 'warning',
}).catch(() => process.exit(1));
