// Finds inputs that pass a guard which random ones never do, such as the comparison of a MAC, by input-to-state
// correspondence (Aschermann et al., NDSS 2019): where a run compares what it has just read of an input with another
// value, that value is put into the input.
import type { Machine } from '../../interpreter/machine';
import { operandsFor } from '../../interpreter/operands';
import { offsetIn, tagOf } from '../../interpreter/pointer';
import { run } from '../../interpreter/run';
import { positionAt, residencesIn } from '../../ir/fields';
import { isWrite, type Field, type MemoryObject } from '../../ir/memory';
import { inputsOf } from '../../ir/policy';
import type { Global, Program } from '../../ir/program';
import type { State } from '../../ir/state';
import { wrap } from '../../ir/types';
import type { Poll } from '../../support/budget';
import { lookup, memoize } from '../../support/lookup';

const COMPARING = new Set(['^', '-', '==', '!=']);
/** The most steps between two reads of one burst. */
const MAX_GAP = 100;
const MAX_ELEMENTS = 128;
const MAX_FOLLOWED_BYTES = 2 ** 16;
const WORD_BITS = [64, 32, 16, 8, 1];

/** Elements of one input that a run reads for the first time, close together. A tag is read in a burst of its own. */
interface Burst {
  readonly input: Global;
  lastStep: number;
  /** Read, and not yet compared. */
  readonly pending: Set<number>;
  /** What each of the others was compared with. */
  readonly patches: Map<number, bigint>;
  /** By their values, the elements of each word that starts at the first pending one. Dropped when `pending` changes. */
  words?: ReadonlyMap<bigint, readonly number[]>;
}

type Origin = readonly [input: Global, element: number];

/** States that differ from `base` in one burst, and make its comparisons come out equal. The last burst comes first. */
export function waysPast(program: Program, base: State, most: number, maxSteps: number, poll: Poll): State[] {
  const comparisons = new Comparisons(program, base);
  run(program, base, { maxSteps, watch: (machine) => void comparisons.watch(machine), poll });
  return comparisons.bursts
    .filter(({ patches }) => patches.size > 0)
    .slice(-most)
    .reverse()
    .map(({ input: { name }, patches }) =>
      new Map(base).set(
        name,
        lookup(base, name).map((value, element) => patches.get(element) ?? value),
      ),
    );
}

class Comparisons {
  readonly bursts: Burst[] = [];
  private readonly latest = new Map<Global, Burst>();
  private readonly read = new Map<Global, Set<number>>();
  private readonly inputs: ReadonlyMap<string, Global>;
  private readonly objects = new Map<number, MemoryObject>();
  /** By object and offset, the bytes that have been copied from inputs. */
  private readonly copies = new Map<number, Map<number, Origin>>();
  private readonly fields = new Map<Field, Global>();

  constructor(
    program: Program,
    private readonly base: State,
  ) {
    this.inputs = new Map(inputsOf(program).flatMap((input) => (input.leftOpen ? [] : [[input.name, input]])));
    for (const [name, { object, field, half }] of residencesIn(program)) {
      const input = this.inputs.get(name);
      if (!input || half) continue;
      this.objects.set(object.number, object);
      this.fields.set(field, input);
    }
  }

  watch({ instruction, stack, steps }: Machine): void {
    if (instruction.op === 'binary' && COMPARING.has(instruction.expression.operator)) {
      const left = stack[stack.length - 2];
      const right = stack[stack.length - 1];
      for (const burst of this.latest.values())
        if (steps - burst.lastStep <= MAX_GAP * MAX_ELEMENTS && !this.match(burst, left, right))
          this.match(burst, right, left);
    } else if (instruction.op === 'load' && instruction.place.storage === 'global') {
      this.note(this.inputs.get(instruction.place.variable.name), 0, steps);
    } else if (instruction.op === 'memory') {
      const { statement } = instruction;
      const { addresses, length } = operandsFor(statement, stack);
      addresses.forEach(({ pointer }, position) => {
        if (isWrite(statement, position) || !(this.objects.has(tagOf(pointer)) || this.copies.has(tagOf(pointer))))
          return;
        for (let byte = 0; byte < Math.min(length, MAX_FOLLOWED_BYTES); byte++) {
          const origin = this.originOf(pointer, byte);
          if (origin && statement.kind === 'copy') this.noteCopy(addresses[0].pointer, byte, origin);
          else if (origin) this.note(...origin, steps);
        }
      });
    }
  }

  private originOf(pointer: bigint, byte: number): Origin | undefined {
    const [object, offset] = [this.objects.get(tagOf(pointer)), Number(offsetIn(pointer)) + byte];
    const copied = this.copies.get(tagOf(pointer))?.get(offset);
    if (copied || !object || offset < 0 || offset >= object.size) return copied;
    const { field, element } = positionAt(object, offset);
    const input = this.fields.get(field);
    return input && [input, element];
  }

  /** To copy a tag is not yet to read it. */
  private noteCopy(to: bigint, byte: number, origin: Origin): void {
    memoize(this.copies, tagOf(to), () => new Map<number, Origin>()).set(Number(offsetIn(to)) + byte, origin);
  }

  private note(input: Global | undefined, element: number, step: number): void {
    const known = input && memoize(this.read, input, () => new Set());
    if (!input || !known || known.has(element)) return;
    known.add(element);
    let burst = this.latest.get(input);
    if (!burst || step - burst.lastStep > MAX_GAP || burst.pending.size + burst.patches.size === MAX_ELEMENTS) {
      burst = { input, lastStep: step, pending: new Set(), patches: new Map() };
      this.latest.set(input, burst);
      this.bursts.push(burst);
    }
    burst.pending.add(element);
    burst.words = undefined;
    burst.lastStep = step;
  }

  /** Whether the `operand` is one of the burst's next words. */
  private match(burst: Burst, operand: bigint, other: bigint): boolean {
    const { input, pending, patches } = burst;
    const elements = pending.size > 0 && (burst.words ??= this.nextWords(burst)).get(operand);
    if (!elements) return false;
    elements.forEach((element, at) => {
      patches.set(element, wrap(other >> BigInt(input.type.bits * at), input.type));
      pending.delete(element);
    });
    burst.words = undefined;
    return true;
  }

  /** In either byte order, and with either sign. The widest wins. */
  private nextWords({ input: { name, type }, pending }: Burst): Map<bigint, number[]> {
    const words = new Map<bigint, number[]>();
    const values = lookup(this.base, name);
    const first = Math.min(...pending);
    const bits = BigInt(type.bits);
    for (const width of WORD_BITS.filter((each) => each % type.bits === 0 && each <= pending.size * type.bits)) {
      const ascending = Array.from({ length: width / type.bits }, (_, at) => first + at);
      if (!ascending.every((element) => pending.has(element))) continue;
      for (const elements of [ascending, ascending.toReversed()]) {
        const word = elements.reduceRight((high, at) => (high << bits) | BigInt.asUintN(type.bits, values[at]), 0n);
        for (const value of [word, BigInt.asIntN(width, word)]) if (!words.has(value)) words.set(value, elements);
      }
    }
    return words;
  }
}
