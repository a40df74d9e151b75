import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// What each folder of server/src may import from.
const BUILDS_ON = {
  bdd: [],
  program: [],
  syntax: ['program'],
  sif: ['syntax', 'program'],
  c: ['sif', 'syntax', 'program'],
  pushdown: ['program'],
  dependence: ['pushdown', 'program'],
  symbolic: ['bdd', 'pushdown', 'program'],
  circuit: ['symbolic', 'bdd', 'pushdown', 'program'],
  verify: ['circuit', 'symbolic', 'bdd', 'dependence', 'pushdown', 'program'],
  driver: ['verify', 'pushdown', 'sif', 'c', 'syntax', 'program'],
  files: ['driver', 'c', 'program'],
  wording: ['verify', 'program'],
  cli: ['files', 'wording', 'driver', 'verify', 'sif', 'c', 'syntax', 'program'],
  lsp: ['files', 'wording', 'driver', 'verify', 'sif', 'c', 'syntax', 'program'],
};

const importDirection = Object.entries(BUILDS_ON).map(([folder, allowed]) => {
  const barred = Object.keys(BUILDS_ON).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join('|')})/`, message: `${folder}/ does not build on that folder.` },
  ];
  if (folder !== 'syntax') patterns.push({ regex: '^web-tree-sitter$', message: 'Only syntax/ touches Tree-sitter.' });
  return { files: [`server/src/${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist/', '.cache/', '**/node_modules/', 'grammar/build/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ['server/src/**/*.ts', 'client/src/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  importDirection,
  {
    files: ['**/*.mjs'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly' } },
  },
  {
    // Tree-sitter's grammar language, and the native binding's CommonJS entry.
    files: ['grammar/**/*.js'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: Object.fromEntries(
        '__dirname alias choice field grammar optional prec repeat repeat1 seq token'
          .split(' ')
          .map((name) => [name, 'readonly']),
      ),
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
