import type { WitnessView } from '../../server/src/lsp/protocol';
import { element } from './dom';
import { heading, renderEvents } from './events';
import { Header } from './header';
import { onMessage, send } from './host';
import { StatePane } from './state';
import { Steps } from './steps';

let header: Header | undefined;
let steps: Steps | undefined;

function show(witness: WitnessView): void {
  const state = new StatePane();
  header = new Header(witness);
  steps = new Steps(witness.rows, {
    onSelect(row) {
      state.show(row);
      send({ kind: 'select', step: row.kind === 'fold' ? undefined : row });
    },
    onActivate: () => send({ kind: 'edit' }),
  });
  const events = witness.events ? [renderEvents(witness.events)] : [];
  document.body.replaceChildren(
    header.root,
    ...events,
    element('main', '', heading('Step'), steps.root),
    state.root,
    keyHints(),
  );
  // The first difference is the last row.
  for (const pane of events) pane.scrollTop = pane.scrollHeight;
  steps.start();
}

function keyHints(): HTMLElement {
  const hint = (keys: string[], meaning: string): HTMLElement =>
    element('span', '', ...keys.map((key) => element('kbd', '', key)), ` ${meaning}`);
  return element(
    'footer',
    '',
    hint(['↑', '↓'], 'step'),
    hint(['←', '→'], 'follow the leak'),
    hint(['Enter'], 'go to code'),
  );
}

onMessage((message) => {
  if (message.kind === 'show') show(message.witness);
  else if (message.kind === 'copied') header?.confirmCopy(message.what);
  else if (message.kind === 'stale') {
    header?.setStale(message.staleness);
    document.body.toggleAttribute('data-stale', message.staleness !== undefined);
  }
});

document.addEventListener('keydown', (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const isOnControl = event.target instanceof Element && event.target.matches('button, summary');
  if (isOnControl && (event.key === 'Enter' || event.key === ' ')) return;
  if (!steps?.press(event.key)) return;
  event.preventDefault();
  steps.focus();
});

send({ kind: 'ready' });
