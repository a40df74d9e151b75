// What each function of the library gives in the interpreter, against gcc and its C library.
import assert from 'node:assert/strict';
import { run } from '../../src/interpreter/run';
import { compileAll } from './front-end';
import { linesPrintedBy, skipWithoutGcc } from './gcc';

const PRELUDE = `#define _GNU_SOURCE
${'alloca arpa/inet byteswap ctype endian errno inttypes limits stdlib string strings'
  .split(' ')
  .map((name) => `#include <${name}.h>`)
  .join('\n')}
#define COUNT(a) (int)(sizeof a / sizeof a[0])
#define EACH(i, a) for (int i = 0; i < COUNT(a); i++)
#define MIX(x) (sum = (sum ^ (uint64_t)(x)) * 0x100000001b3 + (sum >> 29))
#define SIGN(x) ((x) > 0) - ((x) < 0)
#define AT(p, base) { const char *at = (p); MIX(at ? at - (base) : -1); }
#define BUFFER char b[40]; memset(b, '#', sizeof b);
#define DUMP EACH(k, b) MIX(b[k]);
static const char *const S[] = {"", "a", "A", "ab", "abc", "aBC", "abcabd", "bd", " ,a,,b c,", ", ", "\\x80\\xff", "b\\xff"};
static const uint64_t W[] = {0, 1, 2, 0x80, 0x7fffffff, 0x80000000, 0xffffffff, 0x100000000, 0x123456789abcdef0, INT64_MAX, 1ull << 63, -2, -1};
static const char *const N[] = {"", "0", "7", "-7", " \\t+19x", "+-1", "- 1", "0x", "0x1F", "-0Xfg", "0x0x1", "00x1", "017", "08", "1x2", "zZ", "1 2", "2147483648",
  "9223372036854775807", "9223372036854775808", "-9223372036854775808", "-9223372036854775809", "18446744073709551615", "18446744073709551616", "-18446744073709551615", "99999999999999999999999"};
struct pair { int key; const char *name; };
static int ascending(const void *a, const void *b) { int x = *(const int *)a, y = *(const int *)b; return x < y ? -5 : x > y; }
`;

const ofTwoStrings = (code: string) => `EACH(i, S) EACH(j, S) { const char *s = S[i], *t = S[j]; ${code} }`;
const withLength = (code: string) => ofTwoStrings(`for (size_t n = 0; n < 8; n += 1 + n / 3) { ${code} }`);
const withByte = (code: string) =>
  `EACH(i, S) for (int j = 0; j < 6; j++) { const char *s = S[i]; int c = "abd,\\xff"[j]; ${code} }`;
const ofWords = (code: string) => `EACH(i, W) { uint64_t x = W[i]; ${code} }`;
const ofTwoWords = (code: string) => ofWords(`EACH(j, W) { uint64_t y = W[j]; ${code} }`);
const each = (names: string, code: (name: string) => string) => names.split(' ').map((name) => [name, code(name)]);
const TYPES = ['signed char', 'unsigned short', 'int', 'unsigned', 'long', 'unsigned long'];

const CASES = [
  ['strlen', withLength('MIX(strlen(s)); MIX(strnlen(t, n)); MIX(strlen("four"));')],
  ...each('strcmp strcasecmp', (f) => ofTwoStrings(`MIX(SIGN(${f}(s, t)));`)),
  ...each('strncmp strncasecmp', (f) => withLength(`MIX(SIGN(${f}(s, t, n)));`)),
  ...each('strspn strcspn', (f) => ofTwoStrings(`MIX(${f}(s, t));`)),
  ...each('strstr strpbrk', (f) => ofTwoStrings(`AT(${f}(s, t), s)`)),
  ['memmem', ofTwoStrings('AT(memmem(s, strlen(s), t, strlen(t)), s)')],
  ...each('strchr strrchr strchrnul', (f) => withByte(`AT(${f}(s, c), s)`)),
  ...each('memchr memrchr', (f) => withByte(`AT(${f}(s, c, strlen(s)), s)`)),
  ['memccpy', withByte('BUFFER AT(memccpy(b, s, c, strlen(s)), b) DUMP')],
  ...each('strcpy stpcpy strcat', (f) => ofTwoStrings(`BUFFER strcpy(b, s); AT(${f}(b, t), b) DUMP`)),
  ...each('strncpy stpncpy strncat', (f) =>
    withLength(`if (i > 2) break; BUFFER strcpy(b, s); AT(${f}(b, t, n), b) DUMP`),
  ),
  ['strtok', ofTwoStrings('BUFFER strcpy(b, s); for (char *p = strtok(b, t); p; p = strtok(NULL, t)) AT(p, b) DUMP')],
  [
    'strtok_r',
    ofTwoStrings(
      'BUFFER char *r; strcpy(b, s); for (char *p = strtok_r(b, t, &r); p; p = strtok_r(0, t, &r)) AT(p, b) DUMP',
    ),
  ],
  [
    'strsep',
    ofTwoStrings('BUFFER char *r = strcpy(b, s); for (int k = 0; k < 4; k++) { AT(strsep(&r, t), b) AT(r, b) } DUMP'),
  ],
  [
    'mempcpy and its kin',
    'BUFFER AT(mempcpy(b, "abcdef", 5), b) bcopy(b, b + 2, 5); bzero(b + 1, 2); explicit_bzero(b + 9, 3); MIX(!bcmp(b, b + 1, 2)); DUMP',
  ],
  [
    'the checked forms',
    'BUFFER __builtin___strcpy_chk(b, S[4], 4); __builtin___strcat_chk(b, S[3], 6); __builtin___memset_chk(b + 9, 1, 3, __builtin_object_size(b, 0)); __builtin___strncat_chk(b, S[6], 2, 8); DUMP',
  ],
  ...each(
    'isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit isascii',
    (f) => `for (int c = -128; c < 256; c++) MIX(!${f}(c));`,
  ),
  ...each('tolower toupper toascii', (f) => `for (int c = -1; c < 256; c++) MIX(${f}(c));`),
  ...each(
    'strtol strtoul strtoll strtoumax',
    (f) =>
      `EACH(i, N) for (int j = 0; j < 6; j++) { char *end; errno = 0; MIX(${f}(N[i], &end, "\\0\\2\\10\\12\\20\\44"[j])); MIX(errno); AT(end, N[i]) } errno = 0; MIX(${f}("1", NULL, 1)); MIX(errno);`,
  ),
  ...each('atoi atol atoll', (f) => `for (int i = 0; i < 17; i++) MIX(${f}(N[i]));`),
  ['abs', ofWords('MIX(abs((short)x)); if (x != 1ull << 63) { MIX(labs(x)); MIX(llabs(x)); MIX(imaxabs(x)); }')],
  [
    'div',
    ofWords(
      'div_t d = div(x, -7); MIX(d.quot); MIX(d.rem); MIX(ldiv(x, 9).rem); MIX(lldiv(x, 9).quot); MIX(imaxdiv(x, 5).rem);',
    ),
  ],
  ...each('popcount parity ffs clrsb', (f) =>
    ofWords(`MIX(__builtin_${f}(x)); MIX(__builtin_${f}l(x)); MIX(__builtin_${f}ll(x));`),
  ),
  ...each('clz ctz', (f) => ofWords(`if ((int)x) MIX(__builtin_${f}(x)); if (x) MIX(__builtin_${f}l(x));`)),
  ...each('htons ntohl bswap_16 bswap_32 bswap_64 htobe64 be16toh', (f) => ofWords(`MIX(${f}(x));`)),
  [
    'builtins in constants',
    'static const int a[] = {__builtin_popcount(255), __builtin_clz(1), __builtin_bswap16(1), __builtin_constant_p(1 + 2)}; EACH(i, a) MIX(a[i]);',
  ],
  ...each('add sub mul', (f) =>
    ofTwoWords(
      TYPES.map(
        (type, k) =>
          `{ ${type} r; MIX(__builtin_${f}_overflow((${TYPES[(k + 3) % 6]})x, (${type})y, &r)); MIX(r); MIX(__builtin_${f}_overflow_p(x, (long)y, r)); MIX(__builtin_${f}_overflow_p((${type})x, (${type})y, r)); }`,
      ).join(' ') +
        `{ int r; MIX(__builtin_s${f}_overflow(x, y, &r)); MIX(r); } { unsigned long r; MIX(__builtin_u${f}l_overflow(x, y, &r)); MIX(r); }`,
    ),
  ),
  [
    'qsort',
    'int a[] = {5, -1, 3, 3, 9, 0, 5, 2}; for (volatile size_t size = 4, n = 0; n <= 8; n += 4) { qsort(a, n, size, ascending); EACH(i, a) MIX(a[i]); }',
  ],
  [
    'qsort of structs',
    'struct pair a[] = {{3, "c"}, {1, "a"}, {4, "d"}, {2, "b"}}; qsort(a, 4, sizeof *a, ascending); EACH(i, a) MIX(*a[i].name);',
  ],
  [
    'bsearch',
    'int a[] = {1, 3, 4, 4, 4, 7}; for (int k = 0; k < 9; k++) { int *p = bsearch(&k, a, 6, 4, ascending); MIX(p ? *p : -1); }',
  ],
  [
    'calloc',
    'volatile size_t big = 1ull << 33; int *p = calloc(3, sizeof *p); MIX(p[2]); errno = 0; MIX(!calloc(big, big)); MIX(errno); MIX(!calloc(big << 29, 4)); MIX(!malloc(-big)); free(p);',
  ],
  [
    'realloc',
    'char *p = realloc(NULL, 3); strcpy(p, "ab"); p = reallocarray(p, 5, 2); MIX(strlen(strcat(p, "cdef"))); p = realloc(p, 2); MIX(p[1]); free(p);',
  ],
  [
    'strdup',
    withLength(
      'if (j) break; char *p = strdup(s), *q = strndup(s, n); MIX(strlen(p)); MIX(SIGN(strcmp(p, q))); free(p); free(q);',
    ),
  ],
  [
    'aligned allocations',
    'void *p = 0; MIX(posix_memalign(&p, 4, 8)); MIX(posix_memalign(&p, 24, 8)); MIX(!p); MIX(posix_memalign(&p, 64, 8)); MIX(!p); free(p); free(aligned_alloc(32, 64));',
  ],
  ['alloca', 'volatile int n = 3; int *p = alloca(n * sizeof *p); p[2] = 7; MIX(p[2]);'],
];

describe('the library, against gcc', () => {
  const definition = (code: string, index: number) =>
    `uint64_t f${index}(void) { uint64_t sum = 0; ${code} return sum; }`;
  let expected: string[];
  before(function () {
    skipWithoutGcc(this);
    const prints = CASES.map((_, index) => `printf("%lu\\n", f${index}());`).join(' ');
    const all = CASES.map(([, code], index) => definition(code, index)).join('\n');
    expected = linesPrintedBy(`${PRELUDE}#include <stdio.h>\n${all}\nint main(void) { ${prints} }`, ['-fno-builtin']);
  });

  CASES.forEach(([name, code], index) =>
    it(`agrees on ${name}`, () => {
      const [{ program, diagnostics }] = compileAll(`${PRELUDE}// twinrun: low return\n${definition(code, index)}`);
      assert.ok(program, diagnostics[0]?.message);
      const outcome = run(program, new Map());
      assert.equal(
        outcome.kind === 'finished' ? String(outcome.globals.get('return')[0]) : outcome.message,
        expected[index],
      );
    }),
  );
});
