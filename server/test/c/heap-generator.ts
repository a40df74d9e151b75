// The statements of generated functions that use the heap, variable-length arrays, bit-fields and function pointers.
// As in memory-generator.ts, each hazard has a safe twin.
import type { Hazards, Vocabulary } from './memory-generator';

export const HEAP_PRELUDE = `struct item { uint8_t value; struct item *next; };
struct flags { uint8_t kind : 3; int level : 4; unsigned count : 9; };
static void *sure(void *block) { if (!block) abort(); return block; }
static struct item *prepend(struct item *next, int value) {
  struct item *made = sure(malloc(sizeof *made));
  AT(made->value) = value; AT(made->next) = next;
  return made;
}
static int doubled(int value) { return 2 * value; }
static int cleared(int value) { return 0; }
static int noted(int value) { status = value; return 1; }
static int (*const actions[4])(int) = { doubled, cleared, noted, 0 };
static int apply(int (*action)(int), int value) { return SEEN(action)(value); }
static int nest(int depth, uint8_t *outer) {
  uint8_t own[1] = { AT(*outer) + 1 };
  return BRANCH(depth) ? nest(depth - 1, depth & 1 ? own : outer) : AT(*outer);
}
`;

export function heapStatement({ random, pick, name, value, place, pair }: Vocabulary, hazards: Hazards) {
  const indeterminate = () => hazards.indeterminate && random(3) > 0;
  const undefinedHere = () => hazards.undefined && random(3) > 0;
  const secret = () => pick(['h', 'io->key', value(), value()]);
  const condition = () => pick([value(), `${value()} == ${random(4)}`, 'l & 1', 'l > 3', 'l == 3', 'h == 7']);
  const sink = () => (random(2) ? place() : pick(['status', 'io->code', 'out[1]']));
  const bit = () => pick(['0', '1', '(l & 1)', `((${value()}) & 1)`]);
  const [one, other, size] = [name(), name(), name()];
  /** Has two bytes or three. */
  const block = (variable: string) => {
    const allocation = indeterminate() ? `malloc(${size})` : `calloc(${size}, 1)`;
    return `uint8_t *${variable} = sure(${allocation});`;
  };
  const sized = `size_t ${size} = 2 + ${bit()};`;

  return pick([
    () =>
      `{ ${sized} ${block(one)} AT(${one}[${bit()}]) = ${secret()}; ${sink()} = AT(${one}[${bit()}]); free(${one}); }`,
    () => {
      const at = undefinedHere() ? pick([size, '2', '-1']) : `${size} - 1`;
      const access = random(2) ? `AT(${one}[${at}]) = l` : `status = AT(${one}[${at}])`;
      return `{ ${sized} ${block(one)} if (BRANCH(${condition()})) ${access}; ${random(2) ? `free(${one});` : ''} }`;
    },
    () => {
      const freed = `if (BRANCH(${condition()})) { free(${one}); ${undefinedHere() ? '' : `${one} = ${other}; ${other} = 0;`} }`;
      const use = pick([`AT(*${one}) = l;`, `${sink()} = AT(*${one});`, `free(${one});`]);
      return `{ ${sized} ${block(one)} ${block(other)} AT(*${other}) = ${secret()}; ${freed} ${use} free(${other}); }`;
    },
    () => {
      const stray = undefinedHere() ? pick([`${one} + 1`, 'array', '(uint8_t *)table']) : '0';
      return `{ ${sized} ${block(one)} free(either(${condition()}, ${stray}, ${one})); }`;
    },
    () => {
      const moved = `memcpy(SEEN(${one}), SEEN(${pair()}), 2); ${other} = sure(realloc(${one}, ${pick([2, 4, `${size} + 1`])}));`;
      const read = undefinedHere() ? `${one}[0]` : `${other}[${bit()}]`;
      return `{ ${sized} ${block(one)} uint8_t *${other}; ${moved} ${sink()} = AT(${read}); free(${other}); }`;
    },
    () => {
      const list = `struct item *${one} = prepend(prepend(0, ${secret()}), ${value()}), *${other} = ${one};`;
      const step = `if (BRANCH(${condition()})) ${other} = AT(${one}->next);`;
      const freed = undefinedHere() ? `free(AT(${one}->next));` : '';
      return `{ ${list} ${step} ${freed} ${sink()} = AT(${other}->value); free(${one}); }`;
    },
    () => {
      const set = `memset(SEEN(${one}), ${secret()}, SEEN(${indeterminate() ? 2 : size}));`;
      const at = undefinedHere() ? '2' : `${size} - 1`;
      return `{ ${sized} uint8_t ${one}[SEEN(${size})]; ${set} AT(${one}[1]) = l; ${sink()} = AT(${one}[${at}]); }`;
    },
    () => {
      const field = () => `${one}.${pick(['kind', 'level', 'count'])}`;
      const start = indeterminate() ? pick(['', ' = { 1 }']) : ' = {}';
      const read = pick([field(), field(), `((uint8_t *)&${one})[${random(2)}]`]);
      return `{ struct flags ${one}${start}; ${field()} = ${secret()}; ${field()} ${pick(['=', '+=', '^='])} ${value()}; ${sink()} = ${read}; }`;
    },
    () => `{ int ${one} = apply(AT(actions[${bit()} + ${random(2)}]), ${secret()}); ${sink()} = ${one}; }`,
    () => {
      const chosen = `int (*${one})(int) = cleared; if (BRANCH(${condition()})) ${one} = doubled;`;
      return `{ ${chosen} ${sink()} = BRANCH(${one} == cleared) ? l : ${random(2) ? `${one}(${secret()})` : 2}; }`;
    },
    () => `{ int ${one} = nest(${bit()} + ${random(3)}, ${pair()}); ${sink()} = ${one}; }`,
  ])();
}
