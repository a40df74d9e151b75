import { availableParallelism } from 'node:os';
import type { TaskName } from './messages';
import { CANCELLED, type Job, type Outcome, Thread } from './thread';

/** At least two, so that one slow file does not hold up the rest. */
const MAX_THREADS = Math.max(2, Math.min(4, availableParallelism() - 1));
/** How long a job waits for its own worker, busy with another document, before it moves and loses its caches. */
const PATIENCE_MS = 300;

interface Waiting {
  readonly job: Job;
  readonly answer: (outcome: Outcome) => void;
  mayMove: boolean;
}

/** A bounded set of warm workers. A document stays with the worker that holds its tree and its rules. */
export class WorkerPool {
  private threads: Thread[] = [];
  private readonly homes = new Map<string, Thread>();
  private readonly waiting = new Set<Waiting>();

  constructor(
    private readonly script: string,
    private readonly onCrash: (report: string) => void,
  ) {}

  warmUp(): void {
    this.idleThread();
  }

  /** Never rejects: a crash or a forced stop comes back as a failure. */
  run<Name extends TaskName>(job: Job<Name>): Promise<Outcome<Name>> {
    return new Promise((resolve) => {
      const patience = setTimeout(() => {
        entry.mayMove = true;
        this.dispatch();
      }, PATIENCE_MS);
      const dispatch = (): void => this.dispatch();
      const answer = (outcome: Outcome): void => {
        clearTimeout(patience);
        job.signal.removeEventListener('abort', dispatch);
        resolve(outcome as Outcome<Name>);
      };
      const entry: Waiting = { job, answer, mayMove: false };
      job.signal.addEventListener('abort', dispatch);
      this.waiting.add(entry);
      this.dispatch();
    });
  }

  release(uri: string): void {
    this.homes.get(uri)?.release(uri);
    this.homes.delete(uri);
  }

  private dispatch(): void {
    this.threads = this.threads.filter((thread) => !thread.isDead);
    for (const entry of this.waiting) {
      const { job, answer } = entry;
      if (job.signal.aborted) {
        this.waiting.delete(entry);
        answer({ failure: CANCELLED });
        continue;
      }
      const thread = this.threadFor(entry);
      if (!thread) continue;
      this.waiting.delete(entry);
      if (this.homes.get(job.uri) !== thread) this.release(job.uri);
      this.homes.set(job.uri, thread);
      thread.run(job, answer);
    }
  }

  private threadFor({ job, mayMove }: Waiting): Thread | undefined {
    const home = this.homes.get(job.uri);
    if (!home || home.isDead) return this.idleThread();
    if (!home.job) return home;
    return mayMove && !home.job.signal.aborted ? this.idleThread() : undefined;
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
