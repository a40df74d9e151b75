import type { Compiled } from '../../driver/compiled';
import type { Span } from '../../support/source';
import type { SifSymbol } from '../../frontend/sif/symbols';
import { helpOnEvent } from './event-help';
import { startsLine } from './plain';

const MAX_COMMENT_LINES = 20;
const LINE_END = /\r\n|[\r\n\v\f\u0085\u2028\u2029]/;

/** The symbol as SIF would declare it, with every default written out. */
export function declarationOf({ kind, name, typeText, level, value, mode }: SifSymbol): string {
  if (kind === 'procedure') return `proc ${name}${typeText}`;
  if (kind === 'event') return `${name}${typeText}`;
  if (kind === 'const') return value === undefined ? `const ${name}` : `const ${name} := ${value}`;
  if (kind === 'level') return name;
  const [type, size] = typeText.split('[');
  return [level ?? mode, type, size ? `${name}[${size}` : name].filter(Boolean).join(' ');
}

/** For a list of completions, or a signature. */
export function documentationOf(compilation: Compiled, symbol: SifSymbol): string | undefined {
  return (symbol.kind === 'event' ? helpOnEvent(symbol.name) : commentOf(compilation, symbol)).join('\n') || undefined;
}

/** The lines of the comments directly above a declaration, or else of the one after it on its line. */
export function commentOf({ source: { text }, comments = [] }: Compiled, { kind, span }: SifSymbol): string[] {
  if (!span || kind === 'level') return [];
  const next = comments.findIndex(({ start }) => start >= span.start);
  const found: Span[] = [];
  for (let index = (next < 0 ? comments.length : next) - 1; index >= 0; index--) {
    const comment = comments[index];
    const gap = text.slice(comment.end, (found.at(0) ?? span).start);
    if (!/^[^\S\r\n]*(?:(?:\r\n?|\n)[^\S\r\n]*)?$/.test(gap) || !startsLine(text, comment.start)) break;
    found.unshift(comment);
  }
  const after = comments.find(({ start }) => start >= span.end);
  if (found.length === 0 && after && /^[\t\p{Zs},]*$/u.test(text.slice(span.end, after.start))) found.push(after);
  const lines = found.flatMap(({ start, end }) => linesOf(text.slice(start, end)));
  return lines.length > MAX_COMMENT_LINES ? [...lines.slice(0, MAX_COMMENT_LINES), '…'] : lines;
}

function linesOf(comment: string): string[] {
  if (comment.startsWith('//')) return comment.replace(/^\/+ ?/, '').split(LINE_END);
  const body = comment.slice(2, -2).replace(/^\*+/, '').trim();
  return body.split(LINE_END).map((line) => line.replace(/^\s*(?:\* ?)?/, ''));
}
