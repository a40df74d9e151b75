// Finds, in preprocessed text, the rare code whose type hangs on a part of the build that is not followed.

/** In C90, one that does not fit a 32-bit `long` is an `unsigned long`, and not a `long long`. */
export function largeDecimalIn(text: string): string | undefined {
  return text.match(/\b[2-4]\d{9}l?\b/gi)?.find((constant) => Math.floor(parseInt(constant) / 2 ** 31) === 1);
}

/** Each C library has its own widths for these. Their own `typedef` is no use of them. */
export function fastTypeIn(text: string): string | undefined {
  return /\bu?int_fast(?:16|32)_t\b(?!\s*;)/.exec(text)?.[0];
}
