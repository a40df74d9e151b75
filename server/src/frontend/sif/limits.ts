export const DEFAULT_WIDTH = 8;
export const MAX_WIDTH = 64;
/** Of statements, and of expressions. Later passes recurse this deep. */
export const MAX_NESTING = 500;
export const MAX_OPERATORS = 100_000;
export const MAX_ARRAY_LENGTH = 65_536;
/** Over all globals, parameters and locals. */
export const MAX_ELEMENTS = 2 ** 20;
