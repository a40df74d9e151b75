import { join } from 'node:path';
import { createConnection, type InitializeResult } from 'vscode-languageserver/node';
import { name, version } from '../../../package.json';
import { loadSyntax, type Syntax } from '../frontend/syntax/syntax';
import { Checks } from './checks';
import type { Context, Feature } from './context';
import { Documents } from './documents';
import * as codeActions from './features/code-actions';
import * as completion from './features/completion';
import * as configuration from './features/configuration';
import * as diagnostics from './features/diagnostics';
import * as folding from './features/folding';
import * as hover from './features/hover';
import * as includedFiles from './features/included-files';
import * as inlayHints from './features/inlay-hints';
import * as measure from './features/measure';
import * as navigation from './features/navigation';
import * as outline from './features/outline';
import * as progress from './features/progress';
import * as projectFiles from './features/project-files';
import * as rename from './features/rename';
import * as rules from './features/rules';
import * as semanticTokens from './features/semantic-tokens';
import * as signatureHelp from './features/signature-help';
import * as status from './features/status';
import * as triggers from './features/triggers';
import * as witness from './features/witness';
import { Folders } from './folders';
import { SettingsStore } from './settings';
import { WorkerPool } from './worker/pool';

const FEATURES: readonly Feature[] = [
  // First, so that a document's settings are asked for before its check starts.
  configuration,
  triggers,
  includedFiles,
  diagnostics,
  projectFiles,
  status,
  progress,
  codeActions,
  hover,
  inlayHints,
  semanticTokens,
  navigation,
  rename,
  outline,
  completion,
  signatureHelp,
  folding,
  witness,
  measure,
  rules,
];

function serve(syntax: Syntax): void {
  // The library ends the process, and so the workers, when the input closes or the client's process is gone.
  const connection = createConnection(process.stdin, process.stdout);

  // A message that could not be sent, or a feature's slip, is no reason to stop serving.
  process.on('unhandledRejection', (reason) => console.error(reason));

  connection.onInitialize((client): InitializeResult => {
    const pool = new WorkerPool(join(__dirname, 'worker.js'), (message) => connection.console.error(message));
    pool.warmUp();
    const settings = new SettingsStore();
    const folders = new Folders(client);
    const documents = new Documents(connection, folders, syntax, settings);
    const checks = new Checks(pool, documents, settings);
    const context: Context = { connection, client, folders, settings, documents, pool, checks, capabilities: {} };
    for (const feature of FEATURES) feature.register(context);
    return { capabilities: context.capabilities, serverInfo: { name, version } };
  });

  connection.listen();
}

void loadSyntax(__dirname).then(serve);
