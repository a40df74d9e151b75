import type { EventRow, EventTable } from '../../server/src/witness/trace-data';
import { contrasted, element } from './dom';

/** What the observer sees during each run, side by side. */
export function renderEvents({ rows, earlier }: EventTable): HTMLElement {
  const made = element(
    'section',
    'events',
    heading('Event'),
    earlier !== undefined && element('p', '', earlier),
    ...rows.map(renderEvent),
  );
  made.ariaLabel = 'Events of the two runs';
  return made;
}

export function heading(title: string): HTMLElement {
  return element(
    'div',
    'heading',
    element('span', 'title', title),
    element('span', 'cell run1', 'Run 1'),
    element('span', 'cell run2', 'Run 2'),
  );
}

function renderEvent({ place, texts, differs }: EventRow): HTMLElement {
  return element(
    'div',
    `event ${differs ? 'differs' : 'same'}`,
    element('span', 'name', place, differs && element('span', 'badge observed', 'first difference')),
    ...texts.map((text, run) =>
      element('span', `cell run${run + 1}`, ...contrasted(text, differs ? texts[1 - run] : null)),
    ),
  );
}
