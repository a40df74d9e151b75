import type { Location, SourceText } from '../../support/source';
import { type Glyph, glyphsOf, joined, leading, printable, totalWidth } from '../../support/text';
import type { Paint, Style } from '../terminal/style';

const MAX_COLUMNS = 110;
const MIN_CONTEXT_COLUMNS = 20;
const MAX_LINES = 4;
/** In UTF-16 units: more than can ever be shown, so a huge line costs no more than a long one. */
const WINDOW = 16 * MAX_COLUMNS;
const ELLIPSIS = glyphsOf('...');

/** The lines of `location`, numbered and underlined. */
export function renderSnippet(source: SourceText, location: Location, style: Style, paint: Paint): string[] {
  const { line: first, column, endColumn } = location;
  const last = location.endLine > first && endColumn === 1 ? location.endLine - 1 : location.endLine;
  const gutter = (label: string): string => style.frame(`${label.padStart(Math.max(4, String(last).length))} |`);
  const count = last - first + 1;
  const numbers =
    count <= MAX_LINES ? Array.from({ length: count }, (_, i) => first + i) : [first, first + 1, null, last];
  return numbers.flatMap((number) => {
    if (number === null) return [gutter('...')];
    const text = source.line(number);
    const from = number === first ? column - 1 : text.search(/\S/);
    if (from < 0) return [gutter(String(number))];
    const to = number === location.endLine ? endColumn - 1 : text.trimEnd().length;
    const [before, marked, after] = layOut(text, from, Math.max(from, to));
    const underline = ' '.repeat(totalWidth(before)) + paint('^'.repeat(Math.max(1, totalWidth(marked))));
    return [
      `${gutter(String(number))} ${joined([...before, ...marked, ...after])}`.trimEnd(),
      `${gutter('')} ${underline}`,
    ];
  });
}

/** Splits a line around the marked part, and shortens the three so that they fit. */
function layOut(text: string, from: number, to: number): [before: Glyph[], marked: Glyph[], after: Glyph[]] {
  const before = visible(text.slice(Math.max(0, from - WINDOW), from));
  const after = visible(text.slice(to, to + WINDOW).trimEnd());
  const context = (glyphs: Glyph[]): number => Math.min(totalWidth(glyphs), MIN_CONTEXT_COLUMNS);
  const whole = visible(text.slice(from, Math.min(to, from + WINDOW)));
  const marked = shortened(whole, MAX_COLUMNS - context(before) - context(after));
  const room = MAX_COLUMNS - totalWidth(marked);
  const left = shortened(before.reverse(), Math.max(room >> 1, room - totalWidth(after), context(before))).reverse();
  return [left, marked, shortened(after, room - totalWidth(left))];
}

function visible(text: string): Glyph[] {
  return glyphsOf(printable(text.replaceAll('\t', '    ')));
}

function shortened(glyphs: Glyph[], width: number): Glyph[] {
  return totalWidth(glyphs) <= width ? glyphs : [...leading(glyphs, width - ELLIPSIS.length), ...ELLIPSIS];
}
