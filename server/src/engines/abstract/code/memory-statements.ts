import type { Expression, Variable } from '../../../ir/expression';
import type { MemoryStatement } from '../../../ir/memory';
import { ADDRESS, TRUTH, wordType, type WordType } from '../domain/word-type';
import type { Emitter } from './emitter';
import type { Expressions } from './expressions';
import { NONE, Op, type Register } from './instruction';

export function compileMemoryStatement(statement: MemoryStatement, code: Emitter, expressions: Expressions): void {
  const emit = (op: Op, type: WordType, target: Register, ...operands: Expression[]): Register => {
    const registers = operands.map((operand) => expressions.value(operand));
    const instruction = code.emit(op, statement.site, type, target, ...registers.slice(0, 3));
    instruction.statement = statement;
    if (statement.kind === 'create') instruction.n = statement.object;
    if (op === Op.Copy) instruction.n = registers[3] ?? code.frame.constant(1);
    return target;
  };
  const read = (op: Op, target: Variable, ...operands: Expression[]): void => {
    const type = wordType(target.type);
    code.assign(statement, target, undefined, (into) => emit(op, type, into ?? code.frame.add(type), ...operands));
  };
  switch (statement.kind) {
    case 'create':
      return read(Op.Create, statement.target, statement.size);
    case 'destroy':
      return void emit(Op.Destroy, TRUTH, NONE, statement.pointer);
    case 'locate':
      return read(Op.Locate, statement.target, statement.pointer);
    case 'allocate':
    case 'free': {
      const { kind, object, size, site } = statement;
      const array = code.array(object);
      if (array === undefined) code.emit(kind === 'free' ? Op.Free : Op.Allocate, site).n = code.automatic(object);
      else {
        const bytes = size && expressions.value(size);
        code.emit(Op.Release, site, TRUTH, NONE, array);
        if (bytes === undefined) return;
        Object.assign(code.emit(Op.Create, site, ADDRESS, array, bytes), { n: object, statement });
      }
      return;
    }
    case 'load':
      return read(Op.Load, statement.target, statement.from.address);
    case 'compare':
      return read(Op.Compare, statement.target, statement.left.address, statement.right.address, statement.length);
    case 'store':
      return void emit(
        Op.Store,
        wordType(statement.type ?? statement.value.type),
        NONE,
        statement.to.address,
        statement.value,
      );
    case 'disclose':
      return void emit(Op.Disclose, TRUTH, NONE, statement.from.address, statement.length);
    case 'fill':
      return void emit(Op.Fill, TRUTH, NONE, statement.to.address, statement.value, statement.length);
    case 'copy': {
      const { to, from, length, padding } = statement;
      return void emit(Op.Copy, TRUTH, NONE, to.address, from.address, length, ...(padding ? [padding.isCopied] : []));
    }
  }
}
