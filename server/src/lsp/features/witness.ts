import type { CancellationToken } from 'vscode-languageserver';
import type { Context } from '../context';
import {
  type LeakReference,
  LEAKS_REQUEST,
  type ListedLeak,
  OPEN_WITNESS_COMMAND,
  type Witness,
  WITNESS_REQUEST,
} from '../protocol';
import { askWorker, checkableDocument, refusal } from '../reports/ask-worker';
import { fileNameOf, showAsDocument } from '../reports/files';
import { witnessCommands, witnessText } from '../reports/witness-text';

/** Serves a leak's two runs: as data to the extension, and as a text document to any other client. */
export function register(context: Context): void {
  const { connection, client, documents, checks, capabilities } = context;
  capabilities.executeCommandProvider = { commands: [OPEN_WITNESS_COMMAND] };
  let shown = 0;

  async function witnessOf(reference: LeakReference | undefined, token: CancellationToken): Promise<Witness> {
    if (!Number.isInteger(reference?.index) || !reference) throw refusal('No leak is named.');
    const document = checkableDocument(context, reference.uri, reference.version);
    const { program } = document.compilation;
    const { result, options } = checks.standingOf(document) ?? {};
    const leak = result?.leaks[reference.index];
    if (!program || !result || !options || !leak) throw refusal('That leak is no longer known: verify the file again.');
    const trace = await askWorker(context, document, 'trace', { options, leak }, token);
    const file = fileNameOf(client, document.uri);
    const { kind, message, location } = leak;
    const { property, width } = result;
    const commands = witnessCommands(file, program, leak, trace, options.width);
    const witness = { ...trace, reference, kind, message, location, file, property, width, commands };
    return { ...witness, text: witnessText(witness) };
  }

  connection.onRequest(WITNESS_REQUEST, witnessOf);

  connection.onRequest(LEAKS_REQUEST, ({ uri }: Pick<LeakReference, 'uri'>): ListedLeak[] => {
    const document = documents.get(uri);
    if (!document) return [];
    const { version } = document.text;
    const leaks = checks.standingOf(document)?.result?.leaks ?? [];
    return leaks.map(({ message, location }, index) => ({ message, location, reference: { uri, version, index } }));
  });

  connection.onExecuteCommand(async ({ command, arguments: given }, token) => {
    if (command !== OPEN_WITNESS_COMMAND) throw refusal(`There is no command '${command}'.`);
    const { text } = await witnessOf(given?.[0] as LeakReference | undefined, token);
    // A new name each time, since an editor that has the last one open may not read it again.
    await showAsDocument(context, `witness-${++shown}.txt`, text);
    return text;
  });
}
