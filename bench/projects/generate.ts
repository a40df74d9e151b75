import { folderWith } from '../../server/test/support/product';

const FUNCTIONS = 10;
/** The checked function reaches this many other files. */
export const DEPTH = 5;
const POLICY = 'property ct; high state[16]';

const COMMON = `#ifndef COMMON_H
#define COMMON_H
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#define ROTATE(x, n) ((x) << (n) | (x) >> (32 - (n)))
static inline uint32_t mix(uint32_t a, uint32_t b) { return ROTATE(a + b, 7) ^ b; }
#endif
`;

const functions = Array.from({ length: FUNCTIONS }, (_, index) => index);

function header(file: number): string {
  const prototypes = functions.map((index) => `void module${file}_step${index}(uint32_t *state);`);
  return [
    `#ifndef MODULE${file}_H`,
    `#define MODULE${file}_H`,
    '#include "common.h"',
    ...prototypes,
    '#endif',
    '',
  ].join('\n');
}

function source(file: number, count: number): string {
  const next = (file + 1) % count;
  const bodies = functions.map(
    (index) => `
/* Step ${index} of module ${file}. */
void module${file}_step${index}(uint32_t *state) {
  uint32_t copy[16];
  memcpy(copy, state, sizeof copy);
  for (int i = 0; i < 16; i++) {
    state[i] = mix(copy[i], copy[(i + ${index + 1}) % 16]) + ROUNDS;
  }
  ${file % (DEPTH + 1) < DEPTH ? `module${next}_step${index}(state);` : ''}
}
`,
  );
  return [`#include "module${file}.h"`, `#include "module${next}.h"`, ...bodies].join('\n');
}

/** Each file has a header of its own, and a command as CMake writes it. twinrun.json checks the first few. */
export function projectOf(count: number, checks: number): string {
  const numbers = Array.from({ length: count }, (_, file) => file);
  const pathOf = (file: number): string => `src/part${file % 20}/module${file}.c`;
  const commands = numbers.map((file) => ({
    directory: '.',
    command: `/usr/bin/cc -DROUNDS=8 -I../include -O2 -g -fPIC -Wall -Wextra -o module${file}.o -c ../${pathOf(file)}`,
    file: `../${pathOf(file)}`,
  }));
  const check = numbers
    .slice(0, checks)
    .map((file) => ({ file: pathOf(file), entry: `module${file}_step0`, policy: POLICY }));
  return folderWith({
    'twinrun.json': JSON.stringify({ compileCommands: 'build', check }),
    'build/compile_commands.json': JSON.stringify(commands, null, 2),
    'include/common.h': COMMON,
    ...Object.fromEntries(numbers.map((file) => [`include/module${file}.h`, header(file)])),
    ...Object.fromEntries(numbers.map((file) => [pathOf(file), source(file, count)])),
  });
}
