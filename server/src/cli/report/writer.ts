import type { Verdict } from '../../verify/result';
import type { Output } from '../terminal/output';
import type { Format, Rendered, Summary } from './report';

/** Writes each result as soon as it is given. */
export class ReportWriter {
  private readonly summaries: Summary[] = [];
  private separator = '';

  constructor(
    private readonly output: Output,
    private readonly format: Format,
  ) {
    output.write(format.opening);
  }

  get count(): number {
    return this.summaries.length;
  }

  add({ text, summary }: Rendered): void {
    this.summaries.push(summary);
    if (text === '') return;
    this.output.write(this.separator + text);
    this.separator = this.format.separator;
  }

  /** Gives the verdicts that were written. */
  finish(): Verdict[] {
    this.output.write(this.format.closing(this.summaries));
    return this.summaries.map(({ verdict }) => verdict);
  }
}
