import type { Span } from '../../support/source';
import { plural } from '../../support/wording';
import { binary, convert, FALSE, read } from '../build';
import { sizeOf, type Variable } from '../expression';
import { U64 } from '../types';
import { beyond } from './checks';
import type { Encoder } from './encoder';
import { counterType } from './liveness';

/** Takes the next element of the input that holds the stream's first values. */
export function draw({ code, cells, program }: Encoder, target: Variable, stream: string, at: Span): void {
  const input = cells.input(stream);
  const covered = input ? sizeOf(input) : 0;
  const what = program.streams?.get(stream)?.failure ? 'allocates here' : 'takes a new value here';
  const problem = beyond(`a run ${what} more than ${plural(covered, 'time')}`);
  if (!input) return code.require(FALSE, problem, at);
  const counter = cells.internal(`${stream}(taken)`, counterType(covered), { span: at });
  const count = read(counter, code.site(at));
  code.require(binary(count, '<', covered), problem, at);
  code.assign(target, read(input, code.site(at), input.length === undefined ? undefined : convert(count, U64)), at);
  code.assign(counter, binary(count, '+', 1), at);
}
