import { parentPort } from 'node:worker_threads';
import { IncrementalCompiler } from '../../driver/compile';
import { IncrementalChecker } from '../../driver/incremental-check';
import { loadSyntax, type Syntax } from '../../syntax/syntax';
import type { FromWorker, RunRequest, ToWorker } from './messages';
import { TASKS, type WarmDocument } from './tasks';

const PROGRESS_INTERVAL_MS = 200;

const documents = new Map<string, WarmDocument>();

function send(message: FromWorker): void {
  parentPort?.postMessage(message);
}

function newDocument(syntax: Syntax): WarmDocument {
  const compiler = new IncrementalCompiler(syntax);
  return { compiler, checker: new IncrementalChecker(compiler) };
}

function run(syntax: Syntax, { uri, task, input, cancelFlag }: RunRequest): void {
  const document = documents.get(uri) ?? newDocument(syntax);
  documents.set(uri, document);
  let reportedAt = -Infinity;
  const output = TASKS[task](document, input, {
    isCancelled: () => Atomics.load(cancelFlag, 0) !== 0,
    onRules: (rederived) => send({ kind: 'rules', rederived }),
    onProgress(message) {
      if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS) return;
      reportedAt = performance.now();
      send({ kind: 'progress', message });
    },
  });
  send({ kind: 'done', output });
}

function release(uri: string): void {
  documents.get(uri)?.compiler.dispose();
  documents.delete(uri);
}

// Messages wait in the port until there is a listener. Whatever is thrown here ends the worker, and the pool reports it.
void loadSyntax(__dirname).then((syntax) => {
  parentPort?.on('message', (message: ToWorker) =>
    message.kind === 'run' ? run(syntax, message) : release(message.uri),
  );
});
