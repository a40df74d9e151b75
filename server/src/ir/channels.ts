// The channel of an output is a file descriptor, or one of these.

export const STANDARD_OUTPUT = 1;
export const STANDARD_ERROR = 2;
/** Stands for every negative descriptor. */
export const NO_DESCRIPTOR = -1;
export const EXIT_STATUS = -2;
export const SYSTEM_LOG = -3;
/** A `FILE` but the standard ones has these bits set, and the rest from its address. */
export const OTHER_FILE = -(2 ** 31);
export const OTHER_FILE_MASK = 2 ** 30 - 1;

/** Added to each character of a conversion such as `%02x`, so that no plain text can pass for one. */
export const CONVERSION_MARK = 256;
