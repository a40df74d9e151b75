import type { Span } from '../../support/source';
import { eventLines, eventTable } from '../../witness/event-rows';
import type { Leak } from '../../witness/leak';
import type { OpenDocument } from '../documents';
import { encloses, spanOfLocation } from '../spans';
import type { Card } from './markup';

/** For a hover: the two sequences of the first output leak that is underlined there. */
export function eventsAt(document: OpenDocument, span: Span, leaks: readonly Leak[] = []): Card['paragraphs'] {
  const leak = leaks.find(
    ({ kind, location }) => kind === 'output' && encloses(spanOfLocation(document, location), span),
  );
  const table = leak && eventTable(leak);
  return table ? [`What ${leak.observer} sees of two runs:`, { columns: eventLines(table) }] : [];
}
