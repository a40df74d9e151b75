// The standard headers that are built in. Where C leaves a macro's value to the library, it is that of glibc.
import { define, signedMax, signedType, STANDARD_INTEGERS, unsignedMax, unsignedType } from './machine';

function limits(signed: string, unsigned: string | undefined, bits: number, long?: string): string[] {
  return define({
    [`${signed}_MIN`]: `(-${signedMax(bits, long)} - 1)`,
    [`${signed}_MAX`]: signedMax(bits, long),
    ...(unsigned && { [`${unsigned}_MAX`]: unsignedMax(bits, long) }),
  });
}

function constants(name: string, bits: number): string[] {
  return define({
    [`${name}_C(c)`]: bits === 64 ? 'c ## L' : 'c',
    [`U${name}_C(c)`]: bits === 64 ? 'c ## UL' : bits === 32 ? 'c ## U' : 'c',
  });
}

const stdint = (): string[] => [
  ...STANDARD_INTEGERS.flatMap(([part, bits]) => [
    `typedef ${signedType(bits)} int${part}_t;`,
    `typedef ${unsignedType(bits)} uint${part}_t;`,
    ...limits(`INT${part.toUpperCase()}`, `UINT${part.toUpperCase()}`, bits),
  ]),
  ...[8, 16, 32, 64].flatMap((bits) => constants(`INT${bits}`, bits)),
  ...constants('INTMAX', 64),
  ...limits('PTRDIFF', 'SIZE', 64),
  ...limits('WCHAR', 'WINT', 32),
  ...limits('SIG_ATOMIC', undefined, 32),
  ...define({ WINT_MIN: '0U' }),
];

const SCAN_LENGTHS: Readonly<Record<number, string>> = { 8: 'hh', 16: 'h', 32: '', 64: 'l' };

const inttypes = (): string[] => [
  '#include <stdint.h>',
  ...STANDARD_INTEGERS.flatMap(([part, bits]) => {
    const name = part.replace('_', '').toUpperCase();
    return [
      ...[...'diouxX'].map((letter) => `#define PRI${letter}${name} "${bits === 64 ? 'l' : ''}${letter}"`),
      ...[...'dioux'].map((letter) => `#define SCN${letter}${name} "${SCAN_LENGTHS[bits]}${letter}"`),
    ];
  }),
];

const stddef = (): string[] => [
  'typedef unsigned long size_t;',
  'typedef long ptrdiff_t;',
  'typedef int wchar_t;',
  ...define({ NULL: '((void *)0)', 'offsetof(type, member)': 'offsetof(type, member)' }),
];

const stdio = (): string[] => [
  '#include <stddef.h>',
  ...define({ EOF: '(-1)', BUFSIZ: 8192, FILENAME_MAX: 4096, FOPEN_MAX: 16, L_tmpnam: 20, TMP_MAX: 238328 }),
  ...define({ SEEK_SET: 0, SEEK_CUR: 1, SEEK_END: 2, _IOFBF: 0, _IOLBF: 1, _IONBF: 2 }),
  ...define({ stdin: 'stdin', stdout: 'stdout', stderr: 'stderr' }),
];

const standardLimits = (): string[] => [
  ...define({ CHAR_BIT: 8, MB_LEN_MAX: 16 }),
  ...limits('CHAR', undefined, 8),
  ...limits('SCHAR', 'UCHAR', 8),
  ...limits('SHRT', 'USHRT', 16),
  ...limits('INT', 'UINT', 32),
  ...limits('LONG', 'ULONG', 64),
  ...limits('LLONG', 'ULLONG', 64, 'LL'),
];

function byteOrderConversions(bits: number): string[] {
  const [type, swap] = [unsignedType(bits), `__swap_bytes${bits}`];
  const bytes = Array.from({ length: bits / 8 }, (_, at) => `(x >> ${8 * at} & 255) << ${bits - 8 - 8 * at}`);
  return [
    `static ${type} ${swap}(${type} x) { return ${bytes.join(' | ')}; }`,
    ...[`htole${bits}`, `le${bits}toh`].map((name) => `#define ${name}(x) ((${type})(x))`),
    ...[`htobe${bits}`, `be${bits}toh`].map((name) => `#define ${name}(x) ${swap}(x)`),
  ];
}

/** `prefix` is what a system puts before the names, beside giving them plain. */
const byteOrders = (prefix: string): string[] =>
  define({
    [`${prefix}LITTLE_ENDIAN`]: 1234,
    [`${prefix}BIG_ENDIAN`]: 4321,
    [`${prefix}PDP_ENDIAN`]: 3412,
    [`${prefix}BYTE_ORDER`]: 1234,
  });

const iso646 = (): string[] => [
  ...define({ and: '&&', or: '||', not: '!', bitand: '&', bitor: '|', xor: '^', compl: '~' }),
  ...define({ and_eq: '&=', or_eq: '|=', xor_eq: '^=', not_eq: '!=' }),
];

const HEADERS = new Map<string, () => string[]>([
  ['stdint.h', stdint],
  ['inttypes.h', inttypes],
  ['stddef.h', stddef],
  ['string.h', () => ['#include <stddef.h>']],
  ['stdlib.h', () => ['#include <stddef.h>', ...define({ EXIT_SUCCESS: 0, EXIT_FAILURE: 1, RAND_MAX: signedMax(32) })]],
  ['stdio.h', stdio],
  ['stdbool.h', () => define({ bool: '_Bool', true: 1, false: 0, __bool_true_false_are_defined: 1 })],
  [
    'stdalign.h',
    () => define({ alignas: '_Alignas', alignof: '_Alignof', __alignas_is_defined: 1, __alignof_is_defined: 1 }),
  ],
  ['stdnoreturn.h', () => define({ noreturn: '_Noreturn' })],
  ['iso646.h', iso646],
  ['limits.h', standardLimits],
  ['endian.h', () => [...byteOrders(''), ...byteOrders('__'), ...[16, 32, 64].flatMap(byteOrderConversions)]],
  ['sys/endian.h', () => ['#include <endian.h>', ...byteOrders('_')]],
  ['machine/endian.h', () => ['#include <sys/endian.h>']],
]);

/** The front end knows `assert` as a function. It is a macro too, for `#ifdef`. */
const ASSERT = `#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert assert
#endif
#define static_assert _Static_assert
`;

/** These act each time that they are included. The last five are how Windows packs structs. */
const REPEATABLE = new Map([
  ['assert.h', ASSERT],
  ...[1, 2, 4, 8].map((bytes) => [`pshpack${bytes}.h`, `#pragma pack(push, ${bytes})\n`] as const),
  ['poppack.h', '#pragma pack(pop)\n'],
]);

export function builtInHeader(name: string): string | undefined {
  const lines = HEADERS.get(name)?.();
  return lines ? ['#pragma once', ...lines, ''].join('\n') : REPEATABLE.get(name);
}

let headersByMacro: Map<string, string> | undefined;

/** The built-in header that defines a macro. */
export function headerDefining(macro: string): string | undefined {
  headersByMacro ??= new Map(
    [...HEADERS].flatMap(([header, lines]) =>
      lines().flatMap((line) => [...line.matchAll(/^#define (\w+)/g)].map(([, name]) => [name, header] as const)),
    ),
  );
  return headersByMacro.get(macro);
}

/** The directive that `-D NAME=VALUE` stands for. */
export function defineDirective(option: string): string {
  const [name, ...value] = option.replace(/[\r\n]/g, ' ').split('=');
  return `#define ${name} ${value.length > 0 ? value.join('=') : 1}`;
}
