import type { Witness } from '../../server/src/lsp/protocol';
import type { Copyable } from '../src/witness/messages';
import { button, element, prose } from './dom';
import { send } from './host';

const COPIED_MS = 2000;

export class Header {
  readonly root: HTMLElement;
  private readonly banner = element('div', 'stale');
  private readonly confirmation = element('span', 'confirmation');
  private timer?: number;

  constructor({ kind, message, summary, remarks, property, width, entry }: Witness) {
    const copy = (what: Copyable) => () => send({ kind: 'copy', what });
    this.banner.role = 'alert';
    this.confirmation.role = 'status';
    this.root = element(
      'header',
      '',
      this.banner,
      element('h1', '', ...prose(message)),
      element('p', 'summary', ...prose(summary)),
      ...remarks.map((remark) => element('p', 'remark', remark)),
      element(
        'div',
        'toolbar',
        element(
          'span',
          'facts',
          element('span', 'kind', `${kind} leak`),
          ` · ${property} · ${entry ?? `${width}-bit`}`,
        ),
        this.confirmation,
        element(
          'span',
          'actions',
          button('Copy as text', 'Copy the whole witness as plain text', copy('text')),
          entry === undefined
            ? button('Copy commands', 'Copy two twinrun run commands that replay the runs', copy('commands'))
            : button('Save as C', 'Save a C program that makes both calls, beside the file', () =>
                send({ kind: 'save' }),
              ),
        ),
      ),
    );
  }

  setStale(isStale: boolean): void {
    const renew = button('Update', 'Show the witness for the text as it is now', () => send({ kind: 'renew' }));
    const words = element('span', '', 'The text has changed. This witness is of an earlier version.');
    this.banner.replaceChildren(...(isStale ? [words, renew] : []));
  }

  confirmCopy(what: Copyable): void {
    this.confirmation.textContent = `Copied the ${what}`;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (this.confirmation.textContent = ''), COPIED_MS);
  }
}
