import { type Mode, MODES } from '../../verify/result';
import type { Context } from '../context';
import { RULES_REQUEST, type RulesParams } from '../protocol';
import { refusal } from '../refusal';
import { askWorker, checkableDocument } from '../reports/ask-worker';

/** The pushdown system as text, for "Show Pushdown Rules". */
export function register(context: Context): void {
  const { connection, checks } = context;
  connection.onRequest(RULES_REQUEST, ({ uri, composition }: RulesParams, token): Promise<string> => {
    const mode: Mode = composition ?? 'auto';
    if (!MODES.includes(mode)) throw refusal(`There is no composition '${mode}'.`);
    const document = checkableDocument(context, uri);
    const options = { ...checks.optionsOf(document), mode };
    return askWorker(context, document, 'rules', { options }, token);
  });
}
