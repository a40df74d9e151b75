import { writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type CancellationToken, MessageType, ShowMessageNotification } from 'vscode-languageserver';
import { messageOf } from '../../driver/failure';
import type { CheckOptions } from '../../driver/options';
import type { CheckResult } from '../../verify/result';
import type { Leak } from '../../witness/leak';
import { holds, readHeader } from '../c/headers';
import { entryLeak } from '../c/merge';
import type { Context } from '../context';
import type { OpenDocument } from '../documents';
import { pathOf, rootOf } from '../paths';
import {
  type LeakReference,
  LEAKS_REQUEST,
  type ListedLeak,
  OPEN_WITNESS_COMMAND,
  SAVE_WITNESS_COMMAND,
  type WitnessView,
  WITNESS_REQUEST,
} from '../protocol';
import { refusal } from '../refusal';
import { askWorker, checkableDocument, type ValueOf } from '../reports/ask-worker';
import { freeCFile, showAsDocument, showWitnessFile } from '../reports/files';
import { witnessCommands, witnessText } from '../reports/witness-text';

/** Stands for a document that is not on disk. */
const UNSAVED_FILE = 'untitled.sif';

interface KnownLeak {
  readonly reference: LeakReference;
  readonly document: OpenDocument;
  readonly options: CheckOptions;
  readonly result: CheckResult;
  readonly leak: Leak;
  readonly entry?: string;
  readonly given?: string;
}

/** Serves a leak's two runs: as data to the extension, as a text document to any other client, and as a C program. */
export function register(context: Context): void {
  const { connection, folders, documents, checks, capabilities } = context;
  capabilities.executeCommandProvider = { commands: [OPEN_WITNESS_COMMAND, SAVE_WITNESS_COMMAND] };
  let shown = 0;

  function find(reference: LeakReference | undefined): KnownLeak {
    if (!Number.isInteger(reference?.index) || !reference) throw refusal('No leak is named.');
    const { uri, version, resultId } = reference;
    const document = checkableDocument(context, uri, resultId === undefined ? version : undefined);
    checks.dropIfOutdated(document);
    const { result, options, entries, resultId: currentId } = checks.standingOf(document) ?? {};
    if (resultId !== undefined && currentId !== undefined && resultId !== currentId)
      throw refusal('That leak is of an earlier check: the text, a header or a setting has changed since.');
    const leak = result?.leaks[reference.index];
    if (!result || !options || !leak) throw refusal('That leak is no longer known: verify the file again.');
    const own = entries && entryLeak(entries, reference.index);
    return { reference: { ...reference, resultId: currentId }, document, options, result, leak, ...own };
  }

  /** The worker reads the headers anew, so its answer counts only if the leak still stands afterwards. */
  async function askAbout<Name extends 'trace' | 'witnessMain'>(
    { reference, document, options, leak, entry, given }: KnownLeak,
    task: Name,
    token: CancellationToken,
    savePath?: string,
  ): Promise<ValueOf<Name>> {
    const answer = await askWorker(context, document, task, { options, leak, entry, given, savePath }, token);
    if (document.c) find(reference);
    return answer;
  }

  async function witnessOf(known: KnownLeak, token: CancellationToken): Promise<WitnessView> {
    const { reference, document, options, result, leak, entry } = known;
    const { program } = document.compilation;
    const trace = await askAbout(known, 'trace', token);
    const file = fileNameOf(folders.paths, document.uri);
    const { kind, message, location } = leak;
    const { property, width } = result;
    const commands = program ? witnessCommands(file, program, leak, trace, options.width) : '';
    const witness = { ...trace, reference, kind, message, location, file, property, width, entry, commands };
    return { ...witness, text: witnessText(witness) };
  }

  async function save(known: KnownLeak, token: CancellationToken): Promise<string> {
    const { document, entry } = known;
    const source = pathOf(document.uri);
    if (entry === undefined) throw refusal('Only a leak in C can be saved as a program.');
    if (source === undefined) throw refusal('Save the file first: the program has to include it.');
    const path = freeCFile(join(dirname(source), `witness-${entry}`));
    const text = await askAbout(known, 'witnessMain', token, path);
    if (!holds(readHeader(source).seen, document.text.getText())) {
      const message = `Save ${basename(source)} before you compile the witness, which includes it from the disk.`;
      void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message });
    }
    try {
      writeFileSync(path, text, { flag: 'wx' });
      await showWitnessFile(context, path);
      return pathToFileURL(path).href;
    } catch (thrown) {
      throw refusal(`The witness could not be saved: ${messageOf(thrown)}.`);
    }
  }

  connection.onRequest(WITNESS_REQUEST, (reference: LeakReference | undefined, token: CancellationToken) =>
    witnessOf(find(reference), token),
  );

  connection.onRequest(LEAKS_REQUEST, ({ uri }: Pick<LeakReference, 'uri'>): ListedLeak[] => {
    const document = documents.get(uri);
    if (!document) return [];
    return checks.leaksOf(document).map((leak) => ({
      message: leak.message,
      location: leak.location,
      reference: checks.referenceTo(document, leak),
    }));
  });

  connection.onExecuteCommand(async ({ command, arguments: given }, token) => {
    const reference = given?.[0] as LeakReference | undefined;
    if (command === SAVE_WITNESS_COMMAND) return save(find(reference), token);
    if (command !== OPEN_WITNESS_COMMAND) throw refusal(`There is no command '${command}'.`);
    const { text } = await witnessOf(find(reference), token);
    // A new name each time, since an editor that has the last one open may not read it again.
    await showAsDocument(context, `witness-${++shown}.txt`, text);
    return text;
  });
}

/** How a command run in the workspace's folder would name the document. */
function fileNameOf(roots: readonly string[], uri: string): string {
  const path = pathOf(uri);
  if (path === undefined) return UNSAVED_FILE;
  const root = rootOf(roots, path);
  return root === undefined ? path : relative(root, path);
}
