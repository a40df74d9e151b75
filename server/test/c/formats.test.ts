// What twinrun's `printf` makes of a format, beside what the C library does.
import assert from 'node:assert/strict';
import { eventsOf } from '../../src/interpreter/events';
import { Machine } from '../../src/interpreter/machine';
import { compileC } from './front-end';
import { linesPrintedBy, skipWithoutGcc } from './gcc';

const CALLS = [
  '"%d|%i|%u|%%|%c", -12, 0, -1, 65',
  '"%5d|%-5d|%05d|%+d|% d|%-05d|", -42, 42, -42, 7, 7, 7',
  '"%.3d|%.0d|%8.3x|%08.3o|%#.0o|%#o", -5, 0, 255, 8, 0, 8',
  '"%#x|%#X|%#x|%#06x|%+u", 255, 171, 0, 10, 3',
  '"%hhx|%hhd|%hd|%hu", 0x1ff, 200, 40000, -1',
  '"%ld|%llu|%zx|%jo|%td", -9223372036854775807L - 1, -1ULL, (size_t)-1, -1L, -3L',
  '"%*d|%*d|%.*d|%0*.*d|%0*d|", 4, 1, -4, 1, 3, 1, 5, -1, -2, -3, 1',
  '"%s|%5s|%-5s|%.2s|%.*s|%*c|%.*s", "ab", "ab", "ab", "abc", 1, "abc", -3, 66, -1, "abc"',
  '"%p|%7p|%p", (void *)0, (void *)0, 0x1234L',
];
const PRELUDE = `#include <stdarg.h>\n#include <stdio.h>
static int say(const char *format, ...) {
  va_list list; va_start(list, format); int length = vprintf(format, list); va_end(list); return length;
}
static int put(char *text, size_t size, const char *format, ...) {
  va_list list; va_start(list, format); int length = vsnprintf(text, size, format, list); va_end(list); return length;
}\n`;

function valuesOutputBy(body: string) {
  const { program } = compileC(`${PRELUDE}// twinrun: low return\nint f(void) { ${body} return 0; }`);
  const machine = new Machine(program, new Map());
  const values = [...eventsOf(machine)].map(({ value }) => value);
  assert.equal(machine.stop.kind, 'finished', JSON.stringify(machine.stop));
  return values;
}

describe('a format', () => {
  it('gives the text and the length that it gives with gcc', function () {
    skipWithoutGcc(this);
    const show = (call: string) => `{ char text[99]; putchar(${call} + 32); puts(text); }`;
    const body = CALLS.flatMap((given) => [show(`snprintf(text, 99, ${given})`), show(`put(text, 99, ${given})`)])
      .concat(show(`put(text, 7, ${CALLS[1]})`))
      .join('\n');
    const printed = String.fromCharCode(...valuesOutputBy(body).map(Number));
    assert.deepEqual(printed.split('\n'), linesPrintedBy(`${PRELUDE}int main(void) { ${body} }`));
  });

  it('gives the same events whether or not it is a literal, and the length of its text', () => {
    const eventsWith = (printer: string) =>
      valuesOutputBy(CALLS.map((given) => `if (${printer}(${given}) != put(0, 0, ${given})) abort();`).join('\n'));
    const literal = eventsWith('printf');
    assert.ok(literal.length > 200);
    assert.deepEqual(eventsWith('say'), literal);
  });
});
