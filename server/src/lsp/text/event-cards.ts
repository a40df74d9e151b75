import type { Span } from '../../support/source';
import { eventLines, eventTable } from '../../witness/event-rows';
import type { Leak } from '../../witness/leak';
import type { OpenDocument } from '../documents';
import { encloses, spanOfLocation } from '../spans';
import type { Card } from './markup';

/** A hover is low, and the first difference comes last. */
const MAX_ROWS = 3;

/** For a hover: the two sequences of the first output leak that is underlined there. */
export function eventsAt(document: OpenDocument, span: Span, leaks: readonly Leak[] = []): Card['paragraphs'] {
  const leak = leaks.find(
    ({ kind, location }) => kind === 'output' && encloses(spanOfLocation(document, location), span),
  );
  const table = leak && eventTable(leak);
  if (!table) return [];
  const isWhole = table.rows.length <= MAX_ROWS && table.earlier === undefined;
  const columns = eventLines({ rows: table.rows.slice(-MAX_ROWS) });
  return [`${isWhole ? 'What' : 'The last of what'} ${leak.observer} sees of two runs:`, { columns }];
}
