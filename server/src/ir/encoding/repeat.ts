import type { Span } from '../../support/source';
import { binary, constant, known, read } from '../build';
import type { Builder } from '../builder';
import type { Expression } from '../expression';
import { between, exactly, type StridedInterval } from '../points-to/strided-interval';
import { U64 } from '../types';

/** More steps than this make a loop. */
const MAX_UNROLLED = 4;

/**
 * Does `step` for each count below `times`, a `U64` that never passes `bound`. The bound heads the loop, so that the
 * circuit can unroll it whatever `times` is. A step that `mayBreak` is always in a loop.
 */
export function repeat(
  code: Builder,
  { times, bound, mayBreak }: { readonly times: Expression; readonly bound: number; readonly mayBreak?: boolean },
  at: Span,
  step: (count: Expression, counts: StridedInterval) => void,
): void {
  const most = Math.min(Number(known(times) ?? Infinity), bound);
  if (most <= 0) return;
  if (known(times) !== undefined && most <= MAX_UNROLLED && !mayBreak) {
    for (let count = 0; count < most; count++) step(constant(count, U64), exactly(count));
    return;
  }
  const counter = code.newLocal({ name: `$k${code.locals.length}`, type: U64, isInternal: true });
  const count = read(counter, code.site(at));
  code.assign(counter, constant(0, U64), at);
  const body = code.capture(() => {
    if (known(times) === undefined) code.breakUnless(binary(count, '<', times), at);
    step(count, between(0, most - 1));
  });
  const advance = code.capture(() => code.assign(counter, binary(count, '+', 1), at));
  code.emitLoop(binary(count, '<', most), at, body, advance);
}

export function repeatTimes(code: Builder, times: number, at: Span, step: (count: Expression) => void): void {
  repeat(code, { times: constant(times, U64), bound: times }, at, step);
}
