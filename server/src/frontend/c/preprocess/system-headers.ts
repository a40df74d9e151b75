// Which systems have the built-in headers that are not C's own.

/** For each, the macros of the systems that are sure to have it. */
const SYSTEMS: readonly (readonly [header: RegExp, systems: readonly string[]])[] = [
  [/^(?:pshpack\d|poppack)\.h$/, ['_WIN32']],
  [/^sys\/endian\.h$/, ['__ANDROID__', '__FreeBSD__', '__NetBSD__', '__OpenBSD__']],
  [/^machine\/endian\.h$/, ['__APPLE__', '__FreeBSD__', '__NetBSD__', '__OpenBSD__']],
  [/^(?:endian|byteswap)\.h$/, ['__linux__']],
  [/^(?:alloca|sys\/random)\.h$/, ['__linux__', '__APPLE__']],
  [/^(?:strings|unistd|syslog|sys\/types|arpa\/inet)\.h$/, ['__unix__', '__linux__', '__APPLE__']],
];

const OF_C = /^(?:assert|ctype|errno|inttypes|iso646|limits|string|time|std\w+)\.h$/;

/** With no system named, the headers are those of Linux. */
export function presenceOf(
  header: string,
  isDefined: (macro: string) => boolean,
): 'present' | 'assumed' | 'absent' | 'doubtful' {
  if (OF_C.test(header)) return 'present';
  const systems = SYSTEMS.find(([pattern]) => pattern.test(header))?.[1];
  if (systems?.some(isDefined)) return 'present';
  if (!systems || systems.includes('__linux__')) return systems && isDefined('_WIN32') ? 'doubtful' : 'assumed';
  return isDefined('__linux__') ? 'absent' : 'doubtful';
}
