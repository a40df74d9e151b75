// The names that belong to what the subset leaves out, so that each is refused for what it is.
import { quote } from '../../support/wording';
import { notDeclared, type Reason } from './refusal';

export const NO_FLOATS = 'floating point is not supported';
export const NO_VECTORS = 'vector types and intrinsics are not supported';
export const NO_ATOMICS = 'atomics are not supported';
export const NO_COMPUTED_GOTO = "a computed 'goto', or the address of a label, is not supported";
export const NO_WIDE_STRINGS = 'wide strings are not supported';

const FAMILIES: readonly (readonly [RegExp, string])[] = [
  [
    /^(_Float\d+x?|_Decimal\d+|__float\d+|__fp16|_Imaginary|__(real|imag)__|__bf16|(float|double)_t|(L?DBL|FLT)_\w+|INFINITY|NAN)$/,
    NO_FLOATS,
  ],
  [/^(__builtin_)?(sqrt|pow|exp2?|log(2|10)?|sin|cos|tan|floor|ceil|round|fabs|fmod|ldexp)[fl]?$/, NO_FLOATS],
  [
    /^(__vector$|__m(64|128|256|512|mask)|_mm(256|512)?_|__builtin_(ia32|neon)_|(u?int|float|poly)\d+x\d+(x\d)?_t$)/,
    NO_VECTORS,
  ],
  [/^v[a-z\d]+q?(_n|_lane)?_[usp](8|16|32|64)$/, NO_VECTORS],
  [/^(__builtin_|_|sig)?(setjmp|longjmp|jmp_buf)$/, "'setjmp' is not supported"],
  [/^((thrd|mtx|cnd|tss|pthread)_|(call_once|once_flag)$)/, 'threads are not supported'],
  [/^(atomic_|__atomic_|__c11_atomic_|__sync_|memory_order|ATOMIC_|__ATOMIC_)/, NO_ATOMICS],
  [/^(wcs|wmem|mbs?r?towc)/, NO_WIDE_STRINGS],
  [/^(VALGRIND_[A-Z]|__msan_)/, 'of the requests to valgrind and MemorySanitizer, it is not one that is supported'],
  [/^__label__$/, 'local labels are not supported'],
  [/^__PRETTY_FUNCTION__$/, 'compilers differ on what it holds'],
];

/** Names of the built-in headers that are not built in. A header that is given may still declare them. */
const OF_THE_SYSTEM: readonly (readonly [RegExp, string])[] = [
  [
    /^(?:(?:PATH|NAME|IOV|LINE|HOST_NAME|LOGIN_NAME|ARG|OPEN|MB_CUR)_MAX|(?:LONG|WORD)_BIT|PIPE_BUF|PAGE_?SIZE|FD_SETSIZE|TIME_UTC|CLOCK_(?:REALTIME|MONOTONIC)|[RWXF]_OK|_SC_[A-Z_]+|_POSIX_[A-Z_]+_MAX)$/,
    'each system has its own value, so give yours with -D',
  ],
  [
    /^(?:(?:max_align|blkcnt|blksize|clockid|dev|fsblkcnt|fsfilcnt|ino|key|nlink|s?useconds|locale|socklen|off64|loff|errno|rsize)_t|fd_set)$/,
    'each system has its own type, so give yours with -D or a typedef',
  ],
];

const STREAMS = /^(fpos_t|v?(f|s)?scanf)$/;

/** Why a name that has no definition cannot be used, if it is known. */
export function outsideSubset(name: string): string | undefined {
  const family = FAMILIES.find(([pattern]) => pattern.test(name));
  return family && `${quote(name)} cannot be used: ${family[1]}`;
}

/** For a name that nothing declares. `what` words it. */
export function unknownName(name: string, what: string, skippedHeaders: readonly string[]): string | Reason {
  const headers = skippedHeaders.slice(0, 3).map((header) => `<${header}>`);
  const advice = OF_THE_SYSTEM.find(([pattern]) => pattern.test(name))?.[1];
  return (
    outsideSubset(name) ??
    (advice && `${what} is not built in: ${advice}`) ??
    (STREAMS.test(name)
      ? `${what} cannot be used: reading from the streams of <stdio.h> is not supported`
      : undefined) ??
    (headers.length === 0
      ? notDeclared(what)
      : `${what} may come from a header that was skipped, such as ${headers.join(' or ')}: give its folder with -I`)
  );
}
