// What a constant-time observer sees of two runs that are at the same instruction.
import { accessesOf, type MemoryStatement } from '../ir/memory';
import { isDivision } from '../ir/operators';
import { isVisible, type Program } from '../ir/program';
import type { State } from '../ir/state';
import { paced, type Poll } from '../support/budget';
import { AccessError } from './accesses';
import { Machine } from './machine';
import { depthOfAddress, operandsFor } from './operands';

export interface Difference {
  readonly kind: 'branch' | 'fault' | 'value' | 'index' | 'divisor' | 'dividend' | 'address' | 'length' | 'exit';
  /** Of the operand that differs, below the top of the stack. None does at the early `exit` of a comparison. */
  readonly depth: number;
}

/** Undefined if the next instruction looks the same in both runs. */
export function observedDifference(first: Machine, second: Machine): Difference | undefined {
  const { instruction } = first;
  const at = (kind: Difference['kind'], depth = 0): Difference | undefined =>
    first.peek(depth) === second.peek(depth) ? undefined : { kind, depth };
  switch (instruction.op) {
    case 'branch':
      return at('branch');
    case 'observe':
      return at('value');
    case 'require':
      return isVisible(instruction.statement.reason) ? at('fault') : undefined;
    case 'loadElement':
    case 'checkIndex':
      return at('index');
    case 'binary':
      return isDivision(instruction.expression.operator) ? (at('divisor') ?? at('dividend', 1)) : undefined;
    case 'memory': {
      const { statement } = instruction;
      let difference = 'length' in statement ? at('length') : undefined;
      accessesOf(statement).forEach(
        (_, position) => (difference ??= at('address', depthOfAddress(statement, position))),
      );
      if (difference || statement.kind !== 'compare') return difference;
      const [one, other] = [first, second].map((machine) => equalBytes(machine, statement));
      return one === other || one === undefined || other === undefined ? undefined : { kind: 'exit', depth: 0 };
    }
    default:
      return undefined;
  }
}

/** How many bytes the comparison that is next finds equal. Undefined if it stops the run. */
export function equalBytes({ accesses, stack }: Machine, statement: MemoryStatement): number | undefined {
  const { addresses, length } = operandsFor(statement, stack);
  try {
    return accesses.compare(addresses[0], addresses[1], length).equal;
  } catch (thrown) {
    if (thrown instanceof AccessError) return undefined;
    throw thrown;
  }
}

/** Runs both in lockstep, until they are told apart or either stops. */
export function compareTiming(
  program: Program,
  inputs: readonly [State, State],
  maxSteps: number,
  poll?: Poll,
): { readonly differs: boolean; readonly steps: number } {
  const [first, second] = inputs.map((given) => new Machine(program, given, maxSteps));
  const pace = paced(poll, 2048);
  for (const machine of [first, second]) machine.detectRepetition(false);
  while (!first.stop && !second.stop) {
    pace();
    if (observedDifference(first, second)) return { differs: true, steps: first.steps };
    first.execute();
    second.execute();
  }
  return { differs: false, steps: first.steps };
}
