import type { Poll } from '../../support/budget';
import type { Span } from '../../support/source';
import type { Grammar } from '../syntax/grammar';
import type { SyntaxItem } from '../syntax/node';
import { ParsedText } from '../syntax/parsed-text';
import { hopelessNesting } from './hopeless';
import { moveProblem, shift, type SifProblem } from './problem';
import { read, type Reader } from './recovery/reader';
import { repair } from './recovery/repair';
import { salvage } from './recovery/salvage';
import { Spot } from './recovery/spot';

const MAX_ERRORS = 20;
/** Each error costs a pass over its section. This many characters bound the time that a huge section takes. */
const SEARCH_BUDGET = 200_000;

/** Comments and character literals are matched whole, so that a `proc` inside one is passed over. */
const SKIPPED = /\/\/[^\r\n]*|\/\*[^]*?(?:\*\/|$)|'[^'\\\r\n]*(?:\\[^\r\n][^'\\\r\n]*)*'?/u;
const HEADING = /(proc)(?<=(?:[\r\n;{}]|\*\/)[\t\p{Zs}]*proc)(?=\s+[\p{L}_])/u;
const LANDMARK = new RegExp(`${SKIPPED.source}|${HEADING.source}`, 'gu');

export interface ParsedFile {
  /** Where there are errors, what the text most likely means, for the editor. */
  readonly items: readonly SyntaxItem[];
  /** Empty just when the syntax is sound. */
  readonly problems: readonly SifProblem[];
}

interface ParsedSection {
  readonly text: string;
  /** What it holds, or else its first syntax error. */
  readonly outcome: ParsedFile | Spot;
  repaired?: ParsedFile;
}

/**
 * Parses a changing text in sections, each from one `proc` to the next. The text is sound just when every section is,
 * so an edit costs only its own section, and no mistake spills into the next procedure.
 */
export class SifParser {
  /** Holds the tree of the section parsed last, which is the one that the next keystroke most likely edits. */
  private readonly parsed: ParsedText;
  private previous = new Map<string, ParsedSection>();
  /** From the last text without errors, so that an unclosed comment and its undoing cost nothing. */
  private lastSound = new Map<string, ParsedSection>();

  constructor(private readonly grammar: Grammar) {
    this.parsed = new ParsedText(grammar);
  }

  update(text: string, poll?: Poll): ParsedFile {
    const reader = { grammar: this.grammar, parsed: this.parsed, poll };
    const sections = new Map<string, ParsedSection>();
    const items: SyntaxItem[] = [];
    const problems: SifProblem[] = [];
    const previous = this.previous;
    // Filled as it goes, so that an update that is stopped leaves less for the next.
    this.previous = sections;
    for (const { start, end } of sectionSpans(text)) {
      const slice = text.slice(start, end);
      const section = previous.get(slice) ?? this.lastSound.get(slice) ?? this.newSection(reader, slice);
      sections.set(section.text, section);
      const content = contentOf(reader, section, problems.length < MAX_ERRORS);
      for (const { origin, text, node, hasError } of content.items) {
        items.push({ origin: origin + start, text, node, hasError });
      }
      for (const problem of content.problems) problems.push(moveProblem(problem, (span) => shift(span, start)));
    }
    if (problems.length === 0) this.lastSound = sections;
    return { items, problems: problems.slice(0, MAX_ERRORS) };
  }

  dispose(): void {
    this.parsed.dispose();
    this.previous = new Map();
    this.lastSound = new Map();
  }

  private newSection(reader: Reader, slice: string): ParsedSection {
    // A slice would keep its whole version of the file alive, which matters once there are many versions.
    const text = this.lastSound.size > 0 ? structuredClone(slice) : slice;
    const tooDeep = hopelessNesting(text, SKIPPED);
    if (tooDeep) return { text, outcome: { items: [], problems: [tooDeep] } };
    const items = read(reader, text);
    return { text, outcome: items instanceof Spot ? items : { items, problems: [] } };
  }
}

function* sectionSpans(text: string): Generator<Span> {
  let start = 0;
  for (const { 1: isHeading, index: end } of text.matchAll(LANDMARK)) {
    if (!isHeading) continue;
    yield { start, end };
    start = end;
  }
  yield { start, end: text.length };
}

function contentOf(reader: Reader, section: ParsedSection, wantsErrors: boolean): ParsedFile {
  const { text, outcome } = section;
  if (!(outcome instanceof Spot)) return outcome;
  if (!wantsErrors) return { items: [], problems: [] };
  if (section.repaired) return section.repaired;
  const found = repair(reader, text, outcome, Math.min(MAX_ERRORS, Math.ceil(SEARCH_BUDGET / text.length)));
  return (section.repaired = { items: salvage(reader, text, found), problems: found.problems });
}
