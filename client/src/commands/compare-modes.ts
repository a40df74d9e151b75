import type { CancellationToken, TextDocument } from 'vscode';
import { MEASURE_REQUEST, type Measurement, type MeasureParams } from '../../../server/src/lsp/protocol';
import { MODES } from '../../../server/src/verify/result';
import { comparisonText } from '../comparison';
import { registerEditorCommand } from '../current-editor';
import { messageOf } from '../failure';
import { nameOf } from '../reports';
import type { Services } from '../services';

const TITLE = 'modes';

export function register(services: Services): void {
  const { server, reports } = services;

  /** One mode at a time, so that none is timed while another runs. The table fills as they end. */
  async function compare(document: TextDocument, token: CancellationToken): Promise<void> {
    const { version } = document;
    const measurements: Measurement[] = [];
    const text = (interruption?: string): string => comparisonText(nameOf(document), measurements, interruption);
    await reports.show(document, TITLE, text());
    try {
      for (const mode of MODES) {
        const params: MeasureParams = { uri: server.uriOf(document), version, mode };
        measurements.push(await server.client.sendRequest<Measurement>(MEASURE_REQUEST, params, token));
        reports.write(document, TITLE, text());
      }
    } catch (error) {
      reports.write(document, TITLE, text(token.isCancellationRequested ? 'Cancelled.' : messageOf(error)));
    }
  }

  registerEditorCommand(services, 'twinrun.compareModes', ({ document }) =>
    server.attempt('Comparing modes', (token) => compare(document, token)),
  );
}
