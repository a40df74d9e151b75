import { type CancellationToken, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { Context } from '../context';
import { lacksPolicy, type OpenDocument } from '../documents';
import { refusal } from '../refusal';
import type { TaskAnswer, TaskInput, TaskName, TaskOutputs } from '../worker/messages';

type AnsweringTask = Exclude<TaskName, 'check' | 'declassify'>;
export type ValueOf<Name extends AnsweringTask> = Extract<TaskOutputs[Name], { value: unknown }>['value'];

/** An open document that compiles, and is still at `version` if one is given. */
export function checkableDocument({ documents }: Context, uri: string | undefined, version?: number): OpenDocument {
  const document = uri === undefined ? undefined : documents.get(uri);
  if (!document) throw refusal('The file is not open.');
  if (version !== undefined && version !== document.text.version) throw refusal('The text has changed.');
  if (lacksPolicy(document)) throw refusal('No function in this file has a policy.');
  if (!document.c && !document.compilation.program)
    throw refusal('The file has no program to check yet: see its problems.');
  return document;
}

/** Runs a task on the document's present text, until the request is cancelled or the document is closed. */
export async function askWorker<Name extends AnsweringTask>(
  { pool, documents }: Context,
  document: OpenDocument,
  task: Name,
  input: Omit<TaskInput, 'text' | 'c'>,
  token: CancellationToken,
): Promise<ValueOf<Name>> {
  const controller = new AbortController();
  if (token.isCancellationRequested) controller.abort();
  const listeners = [
    token.onCancellationRequested(() => controller.abort()),
    documents.onDidClose((closed) => closed === document && controller.abort()),
  ];
  const { signal } = controller;
  const outcome = await pool.run({
    uri: document.uri,
    task,
    input: { ...input, text: document.text.getText(), c: document.c?.options },
    signal,
  });
  for (const listener of listeners) listener.dispose();
  if (signal.aborted) throw new ResponseError(LSPErrorCodes.RequestCancelled, 'It was cancelled.');
  const answer: TaskAnswer<unknown> = 'failure' in outcome ? { problem: outcome.failure.message } : outcome.output;
  if ('problem' in answer) throw refusal(`There is no answer: ${answer.problem}.`);
  return answer.value as ValueOf<Name>;
}
