import type { Step } from '../../witness/effect';
import type { SourceText } from '../../support/source';
import { padded, printable } from '../../support/text';
import type { Output } from '../terminal/output';

const MAX_INDENTED_DEPTH = 8;
const CODE_COLUMNS = 56;
const LINES_PER_WRITE = 1000;

/** Prints a line for each step of a run: its place, its code indented by call depth, and what it did. */
export class Trace {
  private pending: string[] = [];

  constructor(
    private readonly source: SourceText,
    private readonly output: Output,
  ) {}

  add({ span, depth, procedure, effect }: Step): void {
    if (this.output.closed) return;
    const { line, column } = this.source.locate(span);
    const place = this.output.style.faint(`${line}:${column}`.padEnd(8));
    const indent = '  '.repeat(Math.min(depth, MAX_INDENTED_DEPTH)) + (depth > MAX_INDENTED_DEPTH ? `(${depth}) ` : '');
    const lead = `${indent}${procedure}: `;
    const code = printable(lead + this.source.excerpt(span, Math.max(CODE_COLUMNS - lead.length, CODE_COLUMNS / 2)));
    this.pending.push(`${place} ${effect ? `${padded(code, CODE_COLUMNS)}  ${printable(effect)}` : code}`);
    if (this.pending.length >= LINES_PER_WRITE) this.flush();
  }

  finish(): void {
    this.pending.push('');
    this.flush();
  }

  private flush(): void {
    this.output.writeLines(this.pending);
    this.pending = [];
  }
}
