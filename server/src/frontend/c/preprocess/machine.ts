// The machine model as the preprocessor shows it: little-endian LP64 with a signed `char`, in the macros that gcc and
// clang share. No macro names a compiler, a processor or an operating system.

export const define = (macros: Readonly<Record<string, string | number>>): string[] =>
  Object.entries(macros).map(([name, value]) => `#define ${name} ${value}`);

const BASE_TYPES: Readonly<Record<number, string>> = { 8: 'char', 16: 'short', 32: 'int', 64: 'long' };

export const signedType = (bits: number): string => `${bits === 8 ? 'signed ' : ''}${BASE_TYPES[bits]}`;
export const unsignedType = (bits: number): string => `unsigned ${BASE_TYPES[bits]}`;

export function signedMax(bits: number, long = 'L'): string {
  return `${2n ** BigInt(bits - 1) - 1n}${bits === 64 ? long : ''}`;
}

export function unsignedMax(bits: number, long = 'L'): string {
  return `${2n ** BigInt(bits) - 1n}${bits >= 32 ? 'U' : ''}${bits === 64 ? long : ''}`;
}

/** The bits of each pair of types in `stdint.h`, by the part of its name between `int` and `_t`. */
export const STANDARD_INTEGERS: readonly (readonly [name: string, bits: number])[] = [
  ...[8, 16, 32, 64].flatMap((bits) => [
    [`${bits}`, bits] as const,
    [`_least${bits}`, bits] as const,
    [`_fast${bits}`, bits === 8 ? 8 : 64] as const,
  ]),
  ['ptr', 64],
  ['max', 64],
];

const signed = (name: string, bits: number, long?: string): string[] =>
  define({ [`__${name}_MAX__`]: signedMax(bits, long), [`__${name}_WIDTH__`]: bits });

/** The date and time are fixed, so that a verdict does not depend on when it was asked for. */
export const PREDEFINED = [
  ...define({
    __STDC__: 1,
    __STDC_VERSION__: '201112L',
    __STDC_HOSTED__: 1,
    __STDC_UTF_16__: 1,
    __STDC_UTF_32__: 1,
    __DATE__: '"Jan  1 1970"',
    __TIME__: '"00:00:00"',
    __TWINRUN__: 1,
    __ORDER_LITTLE_ENDIAN__: 1234,
    __ORDER_BIG_ENDIAN__: 4321,
    __ORDER_PDP_ENDIAN__: 3412,
    __BYTE_ORDER__: '__ORDER_LITTLE_ENDIAN__',
    __FLOAT_WORD_ORDER__: '__ORDER_LITTLE_ENDIAN__',
    __LP64__: 1,
    _LP64: 1,
    __CHAR_BIT__: 8,
    __BIGGEST_ALIGNMENT__: 16,
    __SIZEOF_SHORT__: 2,
    __SIZEOF_INT__: 4,
    __SIZEOF_LONG__: 8,
    __SIZEOF_LONG_LONG__: 8,
    __SIZEOF_POINTER__: 8,
    __SIZEOF_SIZE_T__: 8,
    __SIZEOF_PTRDIFF_T__: 8,
    __SIZEOF_WCHAR_T__: 4,
    __SIZEOF_WINT_T__: 4,
    __SIZEOF_FLOAT__: 4,
    __SIZEOF_DOUBLE__: 8,
    __SIZEOF_LONG_DOUBLE__: 16,
    __SIZE_TYPE__: unsignedType(64),
    __SIZE_MAX__: unsignedMax(64),
    __SIZE_WIDTH__: 64,
    __WINT_TYPE__: unsignedType(32),
    __WINT_MAX__: unsignedMax(32),
    __WINT_MIN__: '0U',
    __WINT_WIDTH__: 32,
    __PTRDIFF_TYPE__: signedType(64),
    __WCHAR_TYPE__: signedType(32),
    __WCHAR_MIN__: '(-__WCHAR_MAX__ - 1)',
    __CHAR16_TYPE__: unsignedType(16),
    __CHAR32_TYPE__: unsignedType(32),
  }),
  ...signed('SCHAR', 8),
  ...signed('SHRT', 16),
  ...signed('INT', 32),
  ...signed('LONG', 64),
  ...signed('LONG_LONG', 64, 'LL'),
  ...signed('PTRDIFF', 64),
  ...signed('WCHAR', 32),
  ...signed('SIG_ATOMIC', 32),
  ...STANDARD_INTEGERS.flatMap(([part, bits]) => {
    const name = `INT${part.toUpperCase()}`;
    return define({
      [`__${name}_TYPE__`]: signedType(bits),
      [`__${name}_MAX__`]: signedMax(bits),
      [`__U${name}_TYPE__`]: unsignedType(bits),
      [`__U${name}_MAX__`]: unsignedMax(bits),
      ...(!/^\d/.test(part) && { [`__${name}_WIDTH__`]: bits }),
    });
  }),
].join('\n');

/** No C compiler for this machine defines these, so nothing is taken on trust when one is tested. */
export const NEVER_DEFINED: ReadonlySet<string> = new Set([
  '__cplusplus',
  '__BIG_ENDIAN__',
  '__CHAR_UNSIGNED__',
  '__ILP32__',
  '_ILP32',
  '__ASSEMBLER__',
]);
