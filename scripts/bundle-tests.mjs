// Bundles the tests with the source. Loaded module by module, the checker runs several times slower than it ships.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';
import { build } from 'esbuild';

/** Mocha runs files in parallel, so the tests are dealt out to a few. More would each start with a cold compiler. */
const BUNDLES = 6;

/** Most tests are short checks, for which V8's eager optimiser costs more than it gives. */
const TUNING = "import { tuneForShortRun } from './server/src/cli/v8-tuning'; tuneForShortRun();";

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
    onLoad({ filter: /[\\/](test|bench)[\\/].*\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('__dirname', JSON.stringify(dirname(path))),
      loader: 'ts',
    }));
  },
};

const outdir = join(root, '.cache/tests');
const bundle = (_, number) => {
  const imports = tests
    .filter((_, index) => index % BUNDLES === number)
    .map((path) => `import ${JSON.stringify(path)};`);
  return build({
    stdin: { contents: [...imports, TUNING].join('\n'), resolveDir: root },
    outfile: join(outdir, `${number}.cjs`),
    bundle: true,
    packages: 'external',
    platform: 'node',
    sourcemap: true,
    plugins: [keepDirname],
    logLevel: 'warning',
  });
};

rmSync(outdir, { recursive: true, force: true });
await Promise.all(Array.from({ length: BUNDLES }, bundle)).catch(() => process.exit(1));
