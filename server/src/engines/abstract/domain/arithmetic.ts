// Operations on handles. A computed table, as in a BDD package, answers nearly all of them without a `bigint`.
import { applyBinary } from '../../../ir/operators';
import { wrap } from '../../../ir/types';
import { Op, OPERATORS } from '../code/instruction';
import type { Meter } from '../meter';
import type { Relations } from '../relations/relations';
import { downwards, integer, isKnown, join, widen, wrapTo, type Integer, type Taint } from './integer';
import { transfer } from './transfer';
import { ABSENT, LOOSE, type Fragment, type Handle, type Values } from './values';
import { ADDRESS, BYTE, type WordType } from './word-type';

const TABLE_BITS = 15;
/** The steps that an operation costs if it is not in the table. */
const MISS_COST = 40;
/** Past this many values, results that are known but not plain are forgotten. */
const MAX_VALUES_WITH_CONSTANTS = 150_000;
/** Sums with a wider range are rounded outwards, so that calls soon repeat. No length or offset is that wide. */
const WIDEST_PUBLIC_SUM = 1n << 40n;
const WIDEST_SECRET_SUM = 1n << 16n;

export class Arithmetic {
  /** Four numbers to an entry: the operation with its type, both operands, and the result. */
  private readonly table = new Int32Array(4 << TABLE_BITS);

  constructor(
    private readonly values: Values,
    private readonly meter: Meter,
    private readonly relations?: Relations,
  ) {}

  /** `type` is that of the result. A shift count is not negative. */
  apply(op: Op, type: WordType, left: Handle, right: Handle): Handle {
    const { table } = this;
    const key = (op << 8) | type.id;
    const at = slotOf(key, left, right);
    if (table[at] === key && table[at + 1] === left && table[at + 2] === right) return table[at + 3];
    return this.compute(op, type, left, right);
  }

  convert(value: Handle, type: WordType): Handle {
    return value >= 0 && value <= type.maxImmediate ? value : this.apply(Op.Convert, type, value, 0);
  }

  /** One of the two, by a choice that the observers in `choice` cannot see. */
  join(type: WordType, first: Handle, second: Handle, choice: Taint = 0n): Handle {
    const joined = first === second ? first : this.apply(Op.Join, type, first, second);
    return choice === 0n ? joined : this.tainted(type, joined, choice);
  }

  tainted(type: WordType, value: Handle, taint: Taint): Handle {
    return value >= 0 || taint === 0n ? value : this.apply(Op.Taint, type, value, this.values.constant(taint));
  }

  /** Includes both, and has no form. */
  widen(type: WordType, last: Handle, next: Handle, thresholds: readonly bigint[]): Handle {
    const { values } = this;
    const plain = values.withoutForm(last);
    const joined = this.join(type, plain, values.withoutForm(next));
    if (joined === plain || plain === ABSENT) return joined;
    this.meter.charge(MISS_COST);
    if (joined < ABSENT) {
      const fragment = values.fragmentAt(joined);
      if (plain > ABSENT || values.fragmentAt(plain).start !== fragment.start) return joined;
      const { pointer, bits } = values.fragmentAt(plain);
      return values.fragment({
        ...fragment,
        pointer: this.widen(ADDRESS, pointer, fragment.pointer, []),
        bits: this.widen(type, bits, fragment.bits, []),
      });
    }
    const value = values.at(joined, type);
    return values.like(value, widen(values.at(plain, type), value, type, thresholds));
  }

  /** The integer whose bytes are all the given one. */
  repeated(byte: Handle, word: WordType): Handle {
    let value = byte;
    for (let filled = BYTE.bytes; filled < word.bytes && byte !== 0; filled++)
      value = this.apply(Op.Or, word, this.apply(Op.ShiftLeft, word, value, 8), byte);
    return value;
  }

  private compute(op: Op, type: WordType, left: Handle, right: Handle): Handle {
    const { values, table } = this;
    this.meter.charge(MISS_COST);
    let result: Handle;
    if (op === Op.Join) result = this.joined(type, left, right);
    else if (op === Op.Taint) result = this.hidden(type, left, values.integerAt(right).min);
    else {
      const [first, second] = [values.at(left, type), values.integerAt(right)];
      // What the relations find holds only on the current path, so it stays out of the table.
      const related = this.relations?.apply(op, type, first, second);
      if (related) return values.integer(related.value, related.form);
      result = this.operate(op, type, first, second);
    }
    const key = (op << 8) | type.id;
    const at = slotOf(key, left, right);
    table[at] = key;
    table[at + 1] = left;
    table[at + 2] = right;
    return (table[at + 3] = result);
  }

  private operate(op: Op, type: WordType, left: Integer, right: Integer): Handle {
    const { values } = this;
    if (isKnown(left) && isKnown(right) && op !== Op.Mix) {
      const operator = OPERATORS.get(op);
      const result = operator ? applyBinary(operator, left.min, right.min, type, COUNT) : wrap(left.min, type);
      const isForgotten = values.size > MAX_VALUES_WITH_CONSTANTS && !isPlain(result, type);
      return isForgotten ? values.anything(type, 0n) : values.constant(result);
    }
    const result = transfer(op, left, right, type);
    return values.integer(wrapTo(op === Op.Add || op === Op.Subtract ? rounded(result) : result, type));
  }

  private joined(type: WordType, left: Handle, right: Handle): Handle {
    if (left === ABSENT || right === ABSENT) return left === ABSENT ? right : left;
    if (left < ABSENT || right < ABSENT) return this.joinedFragment(type, Math.min(left, right), Math.max(left, right));
    const [first, second] = [this.values.at(left, type), this.values.at(right, type)];
    const value = join(first, second);
    const form = first.form?.key === second.form?.key ? first.form : undefined;
    if (!first.targets || !second.targets) return this.values.integer(value, form);
    const targets = [...new Set([...first.targets, ...second.targets])].sort((one, other) => one - other);
    return this.values.pointer(targets, value, first.taint | second.taint, form);
  }

  private joinedFragment(type: WordType, fragment: Handle, other: Handle): Handle {
    const { values } = this;
    const first = values.fragmentAt(fragment);
    const second: Fragment = other < ABSENT ? values.fragmentAt(other) : { ...first, pointer: ABSENT, bits: other };
    const taint = first.taint | values.taintOf(other);
    const pointer = this.join(ADDRESS, first.pointer, second.pointer);
    if (first.start === second.start && first.width === second.width)
      return values.fragment({ ...first, pointer, bits: this.join(type, first.bits, second.bits), taint });
    return values.fragment({ pointer, start: LOOSE, width: 0, bits: values.anything(type, taint), taint });
  }

  private hidden(type: WordType, handle: Handle, taint: Taint): Handle {
    if (handle === ABSENT) return handle;
    if (handle < ABSENT) {
      const fragment = this.values.fragmentAt(handle);
      return this.values.fragment({ ...fragment, taint: fragment.taint | taint });
    }
    const value = this.values.at(handle, type);
    if (value.targets) return this.values.pointer(value.targets, value, value.taint | taint, value.form);
    return this.values.integer(join(value, value, taint), value.form);
  }
}

/** Wide enough for any shift count. */
const COUNT = { name: 'count', bits: 256, signed: false };

function slotOf(key: number, left: Handle, right: Handle): number {
  const hash = Math.imul(Math.imul(Math.imul(key, 0x85ebca6b) + left, 0x9e3779b1) + right, 0xc2b2ae35);
  return (hash >>> (32 - TABLE_BITS)) << 2;
}

/** Whether it is immediate, just below 0, or a mask with one run of ones or of zeros. */
function isPlain(value: bigint, { bits }: WordType): boolean {
  const signed = BigInt.asIntN(bits, value);
  if (BigInt.asUintN(31, value) === value || signed >> 8n === -1n) return true;
  const edges = signed ^ (signed >> 1n);
  const others = edges & (edges - 1n);
  return (others & (others - 1n)) === 0n;
}

function rounded(sum: Integer): Integer {
  const { min, max, ones, unknown, secret, taint } = sum;
  if (max - min < (taint === 0n ? WIDEST_PUBLIC_SUM : WIDEST_SECRET_SUM)) return sum;
  return integer(min < 0n ? ~downwards(~min) : 0n, max < 0n ? -1n : downwards(max), ones, unknown, secret, taint);
}
