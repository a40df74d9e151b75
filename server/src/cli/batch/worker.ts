import { parentPort, workerData } from 'node:worker_threads';
import { Projects } from '../../driver/project/projects';
import { loadSyntax } from '../../frontend/syntax/syntax';
import type { Rendered } from '../report/report';
import { tuneForShortRun } from '../v8-tuning';
import { type Batch, Queue } from './batch';
import { FileChecker } from './file-checker';

export interface Assignment {
  readonly batch: Batch;
  readonly counter: Int32Array;
  /** How many workers have yet to load their code. */
  readonly loading: Int32Array;
}

/** A result of the target at this position or, with none, word that it has no more. */
export interface News {
  readonly position: number;
  readonly rendered?: Rendered;
}

/** The life of a worker thread: it checks targets until none is left. */
export async function work(bundleDirectory: string): Promise<void> {
  const { batch, counter, loading } = workerData as Assignment;
  if (Atomics.sub(loading, 0, 1) === 1) tuneForShortRun();
  const send = (news: News): void => parentPort?.postMessage(news);
  const checker = new FileChecker(await loadSyntax(bundleDirectory), batch, Projects.onDisk());
  const queue = new Queue(batch.targets.length, counter);
  for (let position; (position = queue.take()) !== undefined;) await checker.check(position, send);
}
