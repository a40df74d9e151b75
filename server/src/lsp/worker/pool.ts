// Assigns jobs to worker threads: by affinity to a document's caches first, with pre-emption of long jobs when all are
// busy.
import { availableParallelism } from 'node:os';
import { CANCELLED } from '../../verify/limit-warning';
import type { TaskName } from './messages';
import { type Job, type JobOutcome, Thread } from './thread';

/** At least two, so that one slow file does not hold up the rest. */
export const MAX_THREADS = Math.max(2, Math.min(4, availableParallelism() - 1));
/** How long a job waits for its own worker, busy with another job, before it moves and loses its caches. */
const PATIENCE_MS = 300;
/** When every worker is busy, a job that has run this long gives way to a new one, and starts again later. */
const LONG_JOB_MS = 1000;

interface QueuedJob {
  readonly job: Job;
  readonly answer: (outcome: JobOutcome) => void;
  mayMove: boolean;
  /** Such a job displaces no other, so long jobs cannot keep restarting each other. */
  wasDisplaced: boolean;
}

interface Attempt {
  readonly entry: QueuedJob;
  readonly startedAt: number;
  isGivingWay: boolean;
}

/** A bounded set of warm workers. A document stays with the worker that holds its tree and its rules. */
export class WorkerPool {
  private threads: Thread[] = [];
  private readonly homes = new Map<string, Thread>();
  private readonly waiting = new Set<QueuedJob>();
  /** Oldest first. */
  private readonly running = new Map<Thread, Attempt>();

  constructor(
    private readonly script: string,
    private readonly onCrash: (report: string) => void,
  ) {}

  warmUp(): void {
    this.idleThread();
  }

  /** Never rejects: a crash or a forced stop comes back as a failure. */
  run<Name extends TaskName>(job: Job<Name>): Promise<JobOutcome<Name>> {
    return new Promise((resolve) => {
      const patience = setInterval(() => {
        entry.mayMove = true;
        this.dispatch();
      }, PATIENCE_MS);
      const dispatch = (): void => this.dispatch();
      const answer = (outcome: JobOutcome): void => {
        clearInterval(patience);
        job.signal.removeEventListener('abort', dispatch);
        resolve(outcome as JobOutcome<Name>);
      };
      const entry: QueuedJob = { job, answer, mayMove: false, wasDisplaced: false };
      job.signal.addEventListener('abort', dispatch);
      this.waiting.add(entry);
      this.dispatch();
    });
  }

  release(uri: string): void {
    for (const thread of this.threads) thread.release(uri);
    this.homes.delete(uri);
  }

  private dispatch(): void {
    this.threads = this.threads.filter((thread) => !thread.isDead);
    for (const entry of [...this.waiting].sort((a, b) => Number(a.wasDisplaced) - Number(b.wasDisplaced))) {
      if (entry.job.signal.aborted) {
        this.waiting.delete(entry);
        entry.answer({ failure: CANCELLED });
        continue;
      }
      const thread = this.threadFor(entry);
      if (thread) this.start(entry, thread);
      else if (entry.mayMove && !entry.wasDisplaced) this.makeRoom();
    }
  }

  private start(entry: QueuedJob, thread: Thread): void {
    const { job, answer } = entry;
    const home = this.homes.get(job.uri);
    // Another task only borrows a worker, and leaves the caches of the checks where they are.
    if (home !== thread && (!home || job.task === 'check')) {
      home?.release(job.uri);
      this.homes.set(job.uri, thread);
    }
    const attempt = { entry, startedAt: performance.now(), isGivingWay: false };
    this.waiting.delete(entry);
    this.running.set(thread, attempt);
    thread.run(job, (outcome) => {
      this.running.delete(thread);
      if (attempt.isGivingWay) this.waiting.add(entry);
      else answer(outcome);
    });
  }

  /** Stops the long job that has the least to lose. */
  private makeRoom(): void {
    if (this.threads.some((thread) => thread.isStopping)) return;
    const found = [...this.running].findLast(
      ([, { entry, startedAt }]) => entry.wasDisplaced || performance.now() - startedAt >= LONG_JOB_MS,
    );
    if (!found) return;
    const [thread, attempt] = found;
    attempt.isGivingWay = attempt.entry.wasDisplaced = true;
    thread.stop();
  }

  private threadFor({ job, mayMove }: QueuedJob): Thread | undefined {
    const home = this.homes.get(job.uri);
    if (!home || home.isDead) return this.idleThread();
    if (!home.job) return home;
    return mayMove && !home.isStopping ? this.idleThread() : undefined;
  }

  /** Workers start on demand, so one that dies as it starts cannot cause a loop. */
  private idleThread(): Thread | undefined {
    const idle = this.threads.find((thread) => !thread.job);
    if (idle || this.threads.length >= MAX_THREADS) return idle;
    const thread = new Thread(this.script, { onFree: () => this.dispatch(), onCrash: this.onCrash });
    this.threads.push(thread);
    return thread;
  }
}
