// The primitives of this folder, and how a C program calls each.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export type Macros = Readonly<Record<string, number>>;

export interface Primitive {
  readonly name: string;
  readonly verdict: 'secure' | 'insecure';
  readonly call: string;
  /** The size of each buffer in the call, as a C expression. */
  readonly buffers: Readonly<Record<string, string>>;
  readonly secrets: readonly string[];
  readonly output: string;
  /** Each of these makes the rounds or the length ten times as many. */
  readonly tenfold: Macros;
}

export const PRIMITIVES: readonly Primitive[] = [
  {
    name: 'chacha20-poly1305',
    verdict: 'secure',
    call: 'aead_seal(sealed, message, LENGTH, header, HEADER_LENGTH, key, nonce)',
    buffers: { sealed: 'LENGTH + 16', message: 'LENGTH', header: 'HEADER_LENGTH', key: '32', nonce: '12' },
    secrets: ['key', 'message'],
    output: 'sealed',
    tenfold: { LENGTH: 2560, ROUNDS: 200 },
  },
  {
    name: 'sha512',
    verdict: 'secure',
    call: 'sha512(digest, message, LENGTH)',
    buffers: { digest: '64', message: 'LENGTH' },
    secrets: ['message'],
    output: 'digest',
    tenfold: { LENGTH: 2560 },
  },
  {
    name: 'sha3',
    verdict: 'secure',
    call: 'sha3_256(digest, message, LENGTH)',
    buffers: { digest: '32', message: 'LENGTH' },
    secrets: ['message'],
    output: 'digest',
    tenfold: { LENGTH: 2560 },
  },
  {
    name: 'x25519',
    verdict: 'secure',
    call: 'x25519(shared, scalar, point)',
    buffers: { shared: '32', scalar: '32', point: '32' },
    secrets: ['scalar'],
    output: 'shared',
    tenfold: { LADDER_STEPS: 2550 },
  },
  {
    name: 'aes',
    verdict: 'insecure',
    call: 'aes_cbc_encrypt(out, message, LENGTH, key, iv)',
    buffers: { out: 'LENGTH', message: 'LENGTH', key: '16', iv: '16' },
    secrets: ['key', 'message'],
    output: 'out',
    tenfold: { LENGTH: 640 },
  },
];

/** Each primitive has one line under each of these macros, and that line leaks. */
export const PLANTED_LEAKS = ['LEAK_BRANCH', 'LEAK_INDEX', 'LEAK_DIVISION'] as const;

export function pathOf({ name }: Primitive): string {
  return join(__dirname, `${name}.c`);
}

export function sourceOf(primitive: Primitive, macros: Macros = {}): string {
  const definitions = Object.entries(macros).map(([name, value]) => `#define ${name} ${value}\n`);
  return definitions.join('') + readFileSync(pathOf(primitive), 'utf8');
}

export function plantedLine(primitive: Primitive, macro: string): number {
  const index = sourceOf(primitive).split(/\r?\n/).indexOf(`#ifdef ${macro}`);
  if (index < 0) throw new Error(`${primitive.name} has no ${macro}`);
  return index + 2;
}

/** Declares the buffers, with the given contents or else zeros. */
export function buffersOf({ buffers }: Primitive, contents: Readonly<Record<string, Uint8Array>> = {}): string {
  return Object.entries(buffers)
    .map(([name, size]) => `uint8_t ${name}[${size}] = { ${contents[name]?.join() ?? 0} };`)
    .join('\n');
}
