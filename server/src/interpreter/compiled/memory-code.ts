// Writes the JavaScript for pointers and memory. Every test of every run comes before the first change.
import type { PointerExpression } from '../../ir/expression';
import { accessesOf, DANGLING_OBJECT, type MemoryObject, type MemoryStatement } from '../../ir/memory';
import { bytesOf, isBool, isPointer, OFFSET, type ScalarType } from '../../ir/types';
import { lookup } from '../../support/lookup';
import { BYTES_PER_STEP } from '../machine';
import { INSTANCE } from '../pointer';
import { isWide, type Arithmetic, type Words } from './arithmetic';
import type { Operand, Writer } from './writer';

/** The arguments by which the runtime takes a pointer. */
function at({ block, low, high }: Words): string {
  return `${block},${low},${high}`;
}

export class MemoryCode {
  constructor(
    private readonly writer: Writer,
    private readonly arithmetic: Arithmetic,
    private readonly objects: ReadonlyMap<number, MemoryObject>,
  ) {}

  pointer(expression: PointerExpression, [first, second]: readonly Words[], run: number): Words {
    const { writer, arithmetic } = this;
    switch (expression.kind) {
      case 'address': {
        const { number, owner } = lookup(this.objects, expression.object);
        const key = owner === undefined ? number : `(depth+1)*${INSTANCE}+${number}`;
        return { low: '0', high: '0', block: writer.bind(`memory${run}.blockWithKey(${key})??DANGLING_BLOCK`) };
      }
      case 'advance':
        return { ...arithmetic.binary('+', first, second, OFFSET), block: first.block };
      case 'offset':
        return { low: first.low, high: first.high };
      case 'extent':
        return arithmetic.wide(`${first.block}.hasEnded?0:${first.block}.bytes.length`, '0');
      case 'sameObject':
        return arithmetic.truth(`keyIn(${first.block})===keyIn(${second.block})&&keyIn(${first.block})!==${DANGLING_OBJECT}`);
    }
  }

  /** Gives the result of a load or a comparison. */
  statement(statement: MemoryStatement, operands: Operand[], pc: number): Operand | undefined {
    const { writer } = this;
    if ('object' in statement) {
      writer.each((run) => writer.emit(`memory${run}.${statement.kind}(objects.get(${statement.object}),depth);`));
      return undefined;
    }
    const [length] = 'length' in statement ? operands.splice(-1) : [];
    const [value] = 'value' in statement ? operands.splice(-1) : [];
    const [first, second] = operands.splice(-accessesOf(statement).length);
    for (const address of second ? [first, second] : [first]) writer.requireAlike(address, pc);
    if (statement.kind === 'load') {
      const { type } = statement.target;
      return { type, runs: first.runs.map((from, run) => this.load(from, type, run)) };
    }
    if (statement.kind === 'compare' || (statement.kind === 'copy' && statement.padding)) {
      writer.emit(writer.bailOut);
      return statement.kind === 'compare' ? { type: statement.target.type, runs: length.runs } : undefined;
    }
    const size = statement.kind === 'store' ? String(bytesOf(statement.value.type)) : this.lengthOf(length);
    const flags = `${statement.to.isInitialisation === true},${statement.kind === 'store' && isBool(statement.value.type)}`;
    for (const to of first.runs) writer.bailOutIf(`!canWrite(${at(to)},${size},${flags})`);
    for (const from of second?.runs ?? []) writer.bailOutIf(`!canReach(${at(from)},${size})`);
    first.runs.forEach(({ block, low: start }, run) => {
      if (statement.kind === 'copy')
        return writer.emit(`${block}.copyFrom(${second.runs[run].block},${second.runs[run].low},${start},${size});`);
      const { low, high, block: target } = value.runs[run];
      const range = `${start},${start}+${size}`;
      if (statement.kind === 'fill') return writer.emit(`${block}.bytes.fill(${low},${range});${block}.mark(${range});`);
      writer.emit(`write(${block},${start},${size},${low},${high});`);
      if (target) writer.emit(`${block}.mark(${range},${target}.tag);`);
    });
    if (statement.kind !== 'store') writer.emit(`steps+=${size}/${BYTES_PER_STEP}|0;`);
    return undefined;
  }

  private lengthOf(length: Operand): string {
    const [{ low, high }] = length.runs;
    this.writer.requireAlike(length);
    this.writer.bailOutIf(`${high}!==0||${low}<0||steps+${low}/${BYTES_PER_STEP}>state.lastStep`);
    return low;
  }

  private load(from: Words, type: ScalarType, run: number): Words {
    const { writer, arithmetic } = this;
    const size = bytesOf(type);
    const block = isPointer(type) ? writer.bind(`pointee(memory${run},${at(from)})`) : undefined;
    writer.bailOutIf(block ? `${block}===undefined` : `!canRead(memory${run},${at(from)},${size})`);
    const read = `read${Math.min(size, 4)}(${from.block}.bytes,${from.low}`;
    if (isBool(type)) writer.bailOutIf(`${read})>1`);
    return isWide(type) ? { ...arithmetic.wide(`${read})`, `${read}+4)`), block } : arithmetic.narrow(`${read})`, type);
  }
}
