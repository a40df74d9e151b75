import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { messageOf } from '../../driver/failure';
import { errorCode, whenReady } from '../../driver/files/blocking';
import { UserError } from '../exit-code';
import { styleFor } from './style';

const READER_GONE = new Set<string | undefined>(['EPIPE', 'ECONNRESET', 'EOF']);

/** Writes block, so a slow reader gets everything and a long trace does not pile up in memory. */
export class Output {
  readonly isTerminal;
  readonly style;
  /** True once the reader has gone; later writes are dropped. */
  closed = false;

  constructor(private readonly name: 'stdout' | 'stderr') {
    this.isTerminal = isatty(this.descriptor);
    this.style = styleFor(this.isTerminal);
  }

  write(text: string): void {
    if (this.closed) return;
    // Only the stream knows how to give Unicode to a Windows console.
    if (this.isTerminal) process[this.name].write(text);
    else this.writeBytes(Buffer.from(text));
  }

  writeLines(lines: readonly string[]): void {
    this.write(lines.map((line) => `${line}\n`).join(''));
  }

  private get descriptor(): number {
    return this.name === 'stdout' ? 1 : 2;
  }

  private writeBytes(bytes: Buffer): void {
    try {
      for (let sent = 0; sent < bytes.length;) sent += whenReady(() => writeSync(this.descriptor, bytes, sent));
    } catch (thrown) {
      this.closed = true;
      if (this.name === 'stdout' && !READER_GONE.has(errorCode(thrown))) {
        throw new UserError(`cannot write the output: ${messageOf(thrown)}`);
      }
    }
  }
}

export const stdout = new Output('stdout');
export const stderr = new Output('stderr');
