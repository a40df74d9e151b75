// Lays a C type out as the IR's fields and repeats.
import type { Field, Part, Subscript } from '../../../ir/memory';
import { bytesOf, isBool, NARROW_POINTER, POINTER, U8 } from '../../../ir/types';
import type { Span } from '../../../support/source';
import {
  BYTE,
  innermostElement,
  sizeOfType,
  type CType,
  type IntegerType,
  type Member,
  type PointerType,
  type RecordType,
} from '../types/ctype';
import { sizeOfMember } from '../types/padding';

/** An array of structs among the inputs has a name for each element's fields, up to so many. */
const MAX_NAMED_FIELDS = 1024;

/** What a field is in C. */
export interface Origin {
  readonly type: IntegerType | PointerType;
  /** The members that lead to it. */
  readonly path: readonly string[];
  /** Of its first element in the object. */
  readonly offset: number;
  /** What follows the object's name in C, if the field is all of one C object of its own type. */
  readonly access?: string;
  /** Set if the member that `path` names is an array. */
  readonly isInArray?: boolean;
}

export interface PartOptions {
  /** For an input or an output: a number for each byte. No field holds bytes of two kinds. */
  readonly kinds?: Uint16Array;
  /** Whether it is one element behind a pointer, and so has its members after `->`. */
  readonly isSinglePointee?: boolean;
}

export interface Parts {
  readonly parts: readonly Part[];
  readonly origins: ReadonlyMap<Field, Origin>;
}

/** Where the walk through a type has got to. */
interface Cursor {
  readonly offset: number;
  /** Of the element of the innermost repeat, and the list of that element's parts. */
  readonly base: number;
  readonly parts: Part[];
  /** How many times the repeats around it make it occur. Absent outside any. */
  readonly times?: number;
  readonly suffix: string;
  readonly steps: Field['steps'];
  readonly path: readonly string[];
  /** Whether C can name it. */
  readonly isNamed: boolean;
  readonly isInArray?: boolean;
}

export function partsOf(type: CType, at: Span, options: PartOptions = {}): Parts {
  const layout = new PartLayout(at, options, options.kinds !== undefined && countFields(type, at) <= MAX_NAMED_FIELDS);
  const parts: Part[] = [];
  layout.add(type, { offset: 0, base: 0, parts, suffix: '', steps: [], path: [], isNamed: true });
  return { parts, origins: layout.origins };
}

class PartLayout {
  readonly origins = new Map<Field, Origin>();

  constructor(
    private readonly at: Span,
    private readonly options: PartOptions,
    private readonly namesEachElement: boolean,
  ) {}

  add(type: CType, cursor: Cursor): void {
    const size = type.kind === 'array' && !type.length ? 0 : sizeOfType(type, this.at);
    const element = innermostElement(type);
    if (size === 0) return;
    if (element.kind === 'integer' || element.kind === 'pointer')
      this.addScalars(type, element, { ...cursor, isInArray: type.kind === 'array' });
    else if (element.kind !== 'record' || element.isUnion) this.addBytes(size, cursor);
    else if (type.kind === 'array') this.addRecords(type.of, type.length ?? 0, cursor);
    else this.addMembers(element, cursor);
  }

  private addBytes(length: number, cursor: Cursor, isPadding?: boolean): void {
    this.addScalars({ kind: 'array', of: BYTE, length }, BYTE, { ...cursor, isNamed: false }, isPadding);
  }

  private addScalars(type: CType, scalar: Origin['type'], cursor: Cursor, isPadding?: boolean): void {
    const dimensions: Subscript[] = [];
    for (let inner = type; inner.kind === 'array'; inner = inner.of)
      dimensions.push({ first: 0, count: inner.length ?? 0 });
    if (type.kind !== 'array' || this.isUniform(cursor.offset, sizeOfType(type, this.at)))
      return this.addField(scalar, dimensions, cursor, isPadding);
    const stride = sizeOfType(type.of, this.at);
    for (const run of this.runsOf(cursor.offset, stride, dimensions[0].count)) {
      const offset = cursor.offset + run.first * stride;
      if (run.count > 1 && this.isUniform(offset, stride)) {
        const slice = { ...cursor, offset, suffix: cursor.suffix + sliceOf(run), isNamed: false };
        this.addField(scalar, dimensions.with(0, run), slice, isPadding);
      } else {
        for (let index = run.first; index < run.first + run.count; index++)
          this.addScalars(type.of, scalar, inside(cursor, index * stride, `[${index}]`), isPadding);
      }
    }
  }

  private addField(
    scalar: Origin['type'],
    dimensions: readonly Subscript[],
    cursor: Cursor,
    isPadding?: boolean,
  ): void {
    const { kinds, isSinglePointee } = this.options;
    const { offset, base, parts, times, suffix, steps, path, isNamed, isInArray } = cursor;
    const count = dimensions.reduce((product, each) => product * each.count, 1);
    const pointerType = scalar.size === bytesOf(POINTER) ? POINTER : NARROW_POINTER;
    // Only an input is known to hold 0 or 1. Any other bool may be handed any byte.
    const type = scalar.kind === 'pointer' ? pointerType : isBool(scalar.scalar) && !kinds ? U8 : scalar.scalar;
    const isAfterArrow = isSinglePointee && steps[0] === '[0]' && typeof steps[1] === 'string' && steps[1][0] === '.';
    const field: Field = {
      kind: 'field',
      offset: offset - base,
      type,
      count,
      ...((dimensions.length > 0 || times !== undefined) && { length: count * (times ?? 1) }),
      suffix: isAfterArrow ? `->${suffix.slice('[0].'.length)}` : suffix,
      steps: [...(isAfterArrow ? [`->${String(steps[1]).slice(1)}`, ...steps.slice(2)] : steps), ...dimensions],
      ...(isPadding && { isPadding }),
      ...(kinds && { isGlobal: true }),
    };
    parts.push(field);
    this.origins.set(field, {
      type: scalar,
      path,
      offset,
      isInArray,
      ...(isNamed && times === undefined && { access: suffix }),
    });
  }

  private addRecords(element: CType, length: number, cursor: Cursor): void {
    const stride = sizeOfType(element, this.at);
    const runs = this.namesEachElement
      ? Array.from({ length }, (_, first) => ({ first, count: 1 }))
      : this.runsOf(cursor.offset, stride, length);
    for (const run of runs) {
      const { first, count } = run;
      if (count === 1) {
        this.add(element, inside(cursor, first * stride, `[${first}]`));
        continue;
      }
      const [offset, parts] = [cursor.offset + first * stride, [] as Part[]];
      cursor.parts.push({ kind: 'repeat', offset: offset - cursor.base, count, stride, parts });
      const suffix = cursor.suffix + (count === length ? '[]' : sliceOf(run));
      const times = (cursor.times ?? 1) * count;
      this.add(element, { ...cursor, offset, base: offset, parts, times, suffix, steps: [...cursor.steps, run] });
    }
  }

  private addMembers(record: RecordType, cursor: Cursor): void {
    const { members, size } = record.layout(this.at);
    let end = 0;
    const padTo = (next: number): void => {
      if (next > end) this.addBytes(next - end, inside(cursor, end, `.(padding@${cursor.offset + end})`), true);
    };
    for (let position = 0; position < members.length; position++) {
      const member = members[position];
      const { name, type, offset } = member;
      padTo(offset);
      if (member.firstBit !== undefined) {
        const run = bitFieldsFrom(members, position, this.at);
        const last = run[run.length - 1];
        [position, end] = [position + run.length - 1, last.offset + sizeOfMember(last, this.at)];
        this.addBytes(end - offset, inside(cursor, offset, `.(${run.map((each) => each.name).join(', ')})`));
        continue;
      }
      if (name !== undefined) this.add(type, { ...inside(cursor, offset, `.${name}`), path: [...cursor.path, name] });
      else if (type.kind === 'record' && type.isUnion)
        this.add(type, inside(cursor, offset, `.(union@${cursor.offset + offset})`));
      else this.add(type, { ...cursor, offset: cursor.offset + offset });
      end = offset + sizeOfMember(member, this.at);
    }
    padTo(size);
  }

  private isUniform(offset: number, size: number): boolean {
    const { kinds } = this.options;
    return !kinds || kinds.subarray(offset, offset + size).every((kind) => kind === kinds[offset]);
  }

  /** The longest runs of elements whose bytes are of the same kinds. */
  private runsOf(offset: number, stride: number, length: number): Subscript[] {
    const { kinds } = this.options;
    const runs = [{ first: 0, count: kinds ? 1 : length }];
    for (let index = 1; kinds && index < length; index++) {
      let byte = offset + index * stride;
      const end = byte + stride;
      while (byte < end && kinds[byte] === kinds[byte - stride]) byte++;
      if (byte === end) runs[runs.length - 1].count++;
      else runs.push({ first: index, count: 1 });
    }
    return runs;
  }
}

/** A bit-field, and those after it that each share a byte with the one before. */
function bitFieldsFrom(members: readonly Member[], first: number, at: Span): Member[] {
  let end = first + 1;
  while (members[end]?.firstBit && members[end].offset < members[end - 1].offset + sizeOfMember(members[end - 1], at))
    end++;
  return members.slice(first, end);
}

function inside(cursor: Cursor, offset: number, step: string): Cursor {
  return { ...cursor, offset: cursor.offset + offset, suffix: cursor.suffix + step, steps: [...cursor.steps, step] };
}

function sliceOf({ first, count }: Subscript): string {
  return `[${first}..${first + count}]`;
}

function countFields(type: CType, at: Span): number {
  const element = innermostElement(type);
  if (element.kind !== 'record' || element.isUnion) return 1;
  if (type.kind === 'array') return (type.length ?? 0) * countFields(type.of, at);
  return element.layout(at).members.reduce((count, member) => count + countFields(member.type, at), 0);
}
