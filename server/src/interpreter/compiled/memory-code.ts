// Writes the JavaScript for pointers and memory. Every test of every run comes before the first change.
import type { PointerExpression } from '../../ir/expression';
import { accessesOf, DANGLING_OBJECT, storedType, type MemoryObject, type MemoryStatement } from '../../ir/memory';
import { bytesOf, isBool, isPointer, OFFSET, offsetType, POINTER, U64, type ScalarType } from '../../ir/types';
import { lookup } from '../../support/lookup';
import { BYTES_PER_STEP } from '../machine';
import { INSTANCE } from '../pointer';
import { wordsIn } from '../stand-in';
import { wordsOf, Arithmetic, type Words } from './arithmetic';
import type { Operand, Writer } from './writer';

/** The arguments by which the runtime takes a pointer. */
function at({ block, low, high }: Words): string {
  return `${block},${low},${high}`;
}

/** The test for the short way, which most accesses take. */
function isPlain({ block, low, high }: Words, size: number): string {
  return `${high}===0&&${low}>=0&&${low}<=${block}.plainSize-${size}`;
}

export class MemoryCode {
  /** For what is read of a block, which may have changed since it was last read. */
  private readonly reading: Arithmetic;

  constructor(
    private readonly writer: Writer,
    private readonly arithmetic: Arithmetic,
    private readonly objects: ReadonlyMap<number, MemoryObject>,
  ) {
    this.reading = new Arithmetic(writer.bind);
  }

  pointer(expression: PointerExpression, [first, second]: readonly Words[], run: number): Words {
    const { writer, arithmetic } = this;
    switch (expression.kind) {
      case 'address': {
        const { number, owner } = lookup(this.objects, expression.object);
        const key = owner === undefined ? number : `(depth+1)*${INSTANCE}+${number}`;
        const name = `object${number}_${run}`;
        writer.emit(`var ${name};`);
        return {
          low: '0',
          high: '0',
          block: writer.bind(`${name}??=memory${run}.blockWithKey(${key})??DANGLING_BLOCK`),
        };
      }
      case 'advance':
        if (expression.pointer.kind === 'address') return { low: second.low, high: second.high, block: first.block };
        return { ...arithmetic.binary('+', first, second, OFFSET), block: first.block };
      case 'offset':
        return { low: first.low, high: first.high };
      case 'extent':
        return this.reading.wide(`${first.block}.hasEnded?0:${first.block}.bytes.length`, '0');
      case 'sameObject':
        return this.reading.truth(
          `keyIn(${first.block})===keyIn(${second.block})&&keyIn(${first.block})!==${DANGLING_OBJECT}`,
        );
    }
  }

  /** Gives its result, if it has one. */
  statement(statement: MemoryStatement, operands: Operand[], pc: number): Operand | undefined {
    const { writer } = this;
    if ('object' in statement) return this.startOrEnd(statement, operands.at(0));
    if (statement.kind === 'destroy') return void this.destroy(operands[0], pc, statement.isCheckOnly);
    if (statement.kind === 'locate') return this.locate(operands[0]);
    const [length] = 'length' in statement ? operands.splice(-1) : [];
    const [value] = 'value' in statement ? operands.splice(-1) : [];
    const [first, second] = operands.splice(-accessesOf(statement).length);
    for (const address of second ? [first, second] : [first]) writer.requireAlike(address, pc);
    if (statement.kind === 'load') {
      const { type } = statement.target;
      return { type, runs: first.runs.map((from, run) => this.load(from, type, run)) };
    }
    if (
      statement.kind === 'compare' ||
      statement.kind === 'disclose' ||
      (statement.kind === 'copy' && statement.padding)
    ) {
      writer.emit(writer.bailOut);
      return statement.kind === 'compare' ? { type: statement.target.type, runs: length.runs } : undefined;
    }
    const isInitialisation = statement.to.isInitialisation === true;
    if (statement.kind === 'store')
      return void this.store(first, { ...value, type: storedType(statement) }, isInitialisation);
    const size = this.lengthOf(length);
    for (const to of first.runs) writer.bailOutIf(`!canWrite(${at(to)},${size},${isInitialisation},false)`);
    for (const from of second?.runs ?? []) writer.bailOutIf(`!canReach(${at(from)},${size})`);
    first.runs.forEach(({ block, low: start }, run) => {
      const range = `${start},${start}+${size}`;
      if (statement.kind === 'fill')
        writer.emit(`${block}.bytes.fill(${value.runs[run].low},${range});${block}.mark(${range});`);
      else writer.emit(`${block}.copyFrom(${second.runs[run].block},${second.runs[run].low},${start},${size});`);
    });
    writer.emit(`steps+=${size}/${BYTES_PER_STEP}|0;`);
    return undefined;
  }

  private startOrEnd(statement: Extract<MemoryStatement, { object: number }>, size?: Operand): Operand | undefined {
    const { writer } = this;
    const [object, bytes] = [`objects.get(${statement.object})`, size && this.lengthOf(size)];
    if (bytes) {
      writer.each((run) => writer.bailOutIf(`!memory${run}.hasRoomFor(${bytes})`));
      writer.emit(`steps+=${bytes}/${BYTES_PER_STEP}|0;`);
    }
    if (statement.kind === 'create') {
      const blocks = writer.each((run) => writer.bind(`memory${run}.create(${object},${bytes})`));
      return { type: POINTER, runs: blocks.map((block) => ({ low: '0', high: '0', block })) };
    }
    writer.each((run) =>
      writer.emit(
        `var object${statement.object}_${run}=undefined;memory${run}.${statement.kind}(${object},depth,${bytes});`,
      ),
    );
    return undefined;
  }

  private destroy(pointer: Operand, pc: number, isCheckOnly = false): void {
    const { writer } = this;
    writer.requireAlike(pointer, pc);
    for (const each of pointer.runs) writer.bailOutIf(`!canDestroy(${at(each)})`);
    if (isCheckOnly) return;
    pointer.runs.forEach(({ block }, run) => writer.emit(`if(${block}!==NULL_BLOCK)memory${run}.destroy(${block});`));
  }

  private locate({ runs }: Operand): Operand {
    const { writer, arithmetic } = this;
    for (const { block } of runs) writer.bailOutIf(`${block}!==NULL_BLOCK&&!canLocate(${block})`);
    const addresses = runs.map((pointer, run) => {
      const base = writer.bind(`${pointer.block}===NULL_BLOCK?0n:memory${run}.supply.baseOf(${pointer.block})`);
      return arithmetic.binary('+', arithmetic.wide(`lowOf(${base})`, `highOf(${base})`), pointer, U64);
    });
    return { type: U64, runs: addresses };
  }

  private store(address: Operand, { type, runs }: Operand, isInitialisation: boolean): void {
    const { writer } = this;
    const size = bytesOf(type);
    const arePlain = address.runs.map((to) => {
      const name = writer.bind(`${isPlain(to, size)}&&${to.block}.takesAnything`);
      writer.bailOutIf(`!${name}&&!canWrite(${at(to)},${size},${isInitialisation},${isBool(type)})`);
      return name;
    });
    address.runs.forEach(({ block, low: start }, run) => {
      const { block: target } = runs[run];
      const range = `${start},${start}+${size}`;
      writer.emit(`if(!${arePlain[run]})markPlain(${block},${range});`);
      for (const [position, word] of wordsOf(runs[run], type).slice(0, wordsIn(type)).entries())
        writer.emit(`${block}.view.setInt${8 * Math.min(size, 4)}(${start}+${4 * position},${word},true);`);
      if (target) writer.emit(`${block}.mark(${range},${target}.tag);`);
    });
  }

  private lengthOf(length: Operand): string {
    const [{ low, high }] = length.runs;
    this.writer.requireAlike(length);
    this.writer.bailOutIf(`${high}!==0||${low}<0||steps+${low}/${BYTES_PER_STEP}>state.lastStep`);
    return low;
  }

  private load(from: Words, type: ScalarType, run: number): Words {
    const { writer } = this;
    const size = bytesOf(type);
    const block = isPointer(type) ? writer.bind(`pointee(memory${run},${at(from)},${size})`) : undefined;
    writer.bailOutIf(
      block ? `${block}===undefined` : `!(${isPlain(from, size)})&&!canRead(memory${run},${at(from)},${size})`,
    );
    const read = `${from.block}.view.getInt${8 * Math.min(size, 4)}(${from.low}`;
    if (isBool(type)) writer.bailOutIf(`${read})>>>0>1`);
    const words = [0, 4, 8, 12].map((offset) => `${read}+${offset},true)`);
    return { ...this.reading.fromWords(words, block ? offsetType(type) : type), block };
  }
}
