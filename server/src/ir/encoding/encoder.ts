import type { Poll } from '../../support/budget';
import type { Span } from '../../support/source';
import type { Builder } from '../builder';
import type { Expression } from '../expression';
import type { PointsTo } from '../points-to/analysis';
import type { Targets } from '../points-to/targets';
import type { Procedure, Program } from '../program';
import type { Cells } from './cells';

/** What the encoding of one procedure works with. */
export interface Encoder {
  readonly program: Program;
  readonly pointsTo: PointsTo;
  readonly cells: Cells;
  /** As it was before the encoding. */
  readonly procedure: Procedure;
  readonly isRecursive: boolean;
  readonly code: Builder;
  readonly pace: Poll;
}

/** A pointer as two integers. */
export interface SplitPointer {
  readonly object: Expression;
  readonly offset: Expression;
  readonly targets: Targets;
}

/** An access whose halves are cheap to repeat, and where it is blamed. */
export interface Reference extends SplitPointer {
  readonly isSizeKnown?: Expression;
  readonly isInitialisation?: boolean;
  readonly at: Span;
}
