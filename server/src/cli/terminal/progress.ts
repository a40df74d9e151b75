import { glyphsOf, joined, leading, printable } from '../../wording/text';
import { stderr } from './output';

const INTERVAL_MS = 200;
const ERASE_LINE = '\r\x1b[K';

/** One self-erasing line on standard error, drawn only on a terminal and only once a check is slow. */
export class ProgressLine {
  message = 'checking';
  private readonly started = performance.now();
  private drawnAt = this.started;

  constructor(private readonly file: string) {}

  /** Call often: a synchronous check leaves no room for a timer. */
  tick(): void {
    const now = performance.now();
    if (!stderr.isTerminal || process.env.TERM === 'dumb' || now - this.drawnAt < INTERVAL_MS) return;
    this.drawnAt = now;
    const line = printable(`${((now - this.started) / 1000).toFixed(1)} s  ${this.file}: ${this.message}`);
    stderr.write(ERASE_LINE + joined(leading(glyphsOf(line), (process.stderr.columns || 80) - 1)));
  }

  erase(): void {
    if (this.drawnAt > this.started) stderr.write(ERASE_LINE);
  }
}
