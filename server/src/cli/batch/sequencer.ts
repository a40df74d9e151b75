import type { Rendered } from '../report/report';
import type { News } from './worker';

/** Passes on the news of the targets in their order, each piece as early as that allows. */
export class Sequencer {
  /** The first target that is not finished. */
  position = 0;
  private readonly held: { readonly results: Rendered[]; isFinished: boolean }[];

  constructor(
    length: number,
    private readonly pass: (news: News) => void,
  ) {
    this.held = Array.from({ length }, () => ({ results: [], isFinished: false }));
  }

  get isComplete(): boolean {
    return this.position === this.held.length;
  }

  add({ position, rendered }: News): void {
    if (rendered) this.held[position].results.push(rendered);
    else this.held[position].isFinished = true;
    while (!this.isComplete) {
      const { results, isFinished } = this.held[this.position];
      for (const result of results.splice(0)) this.pass({ position: this.position, rendered: result });
      if (!isFinished) return;
      this.pass({ position: this.position++ });
    }
  }
}
