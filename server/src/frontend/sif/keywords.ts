import { TYPE_NAMES } from './scalar-types';

export const ITEM_KEYWORDS: readonly string[] = [
  'width',
  'lattice',
  'property',
  'const',
  'assume',
  'declassify',
  'proc',
];
export const STATEMENT_KEYWORDS: readonly string[] = [
  'skip',
  'letvar',
  'if',
  'while',
  'for',
  'break',
  'continue',
  'return',
];

/** Built-in procedures, and not reserved. */
export const EVENT_NAMES = ['output', 'reveal'] as const;

export const RESERVED_WORDS: ReadonlySet<string> = new Set([
  ...ITEM_KEYWORDS,
  ...STATEMENT_KEYWORDS,
  ...TYPE_NAMES,
  ...['in', 'out', 'inout', 'then', 'else', 'do', 'true', 'false'],
]);
