import type { BinaryOperator, Site } from '../../../ir/expression';
import type { Procedure, Statement } from '../../../ir/program';
import type { Taint } from '../domain/integer';
import type { WordType } from '../domain/word-type';
import type { Layout } from '../memory/layout';

/** For a register machine. `a`, `b` and `c` are an instruction's operands, and `n` is its number. */
export enum Op {
  // target = a OP b
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
  /** target = some function of a and b */
  Mix,
  Convert,
  Move,
  Advance,
  Offset,
  Extent,
  SameObject,
  /** target = the address of the frame's automatic object n */
  Address,
  /** target = the number of the frame's cell n */
  Cell,
  /** target = the pointer a as an integer */
  Locate,
  /** target = element b of the n cells at a */
  Get,
  /** target = the value at address a */
  Load,
  /** target = the difference between the c bytes at a and those at b */
  Compare,
  /** target = the result of the call, if it has one */
  Call,
  /** Element b of the n cells at a = c */
  Set,
  /** Each of the n cells at a = b */
  SetAll,
  /** The n cells at a = those at b */
  CopyAll,
  /** The value at address a = b */
  Store,
  /** The c bytes at a = b */
  Fill,
  /** The c bytes at a = those at b, and the padding too if register n holds */
  Copy,
  /** target = a pointer to a new instance, of a bytes, of the dynamic object n */
  Create,
  Destroy,
  /** Ends the array of variable length at a, if there is one. */
  Release,
  Allocate,
  Free,
  /** Stops unless a < n. */
  CheckIndex,
  Require,
  /** Raises an alarm unless a holds, and goes on. */
  Presume,
  Observe,
  /** Shows a and b to the `audience`. */
  Output,
  /** Shows a to the `audience`, and makes its `copies` public for them. */
  Reveal,
  /** Reveals the b bytes at a. */
  Disclose,
  Halt,
  /** Shows a to the listener. */
  Trace,
  /** Goes to n. */
  Jump,
  /** Goes to n if a is `sense`. */
  Branch,
  /** Starts the loop whose record is at `loop`. */
  EnterLoop,
  /** The only way back: goes to the head n of the loop that it ends. */
  Repeat,
  /** The last instruction. The result is a. */
  Exit,
  // Only as operations on values.
  Join,
  Taint,
}

export const OPERATORS: ReadonlyMap<Op, BinaryOperator> = new Map([
  [Op.Add, '+'],
  [Op.Subtract, '-'],
  [Op.Multiply, '*'],
  [Op.Divide, '/'],
  [Op.Remainder, '%'],
  [Op.And, '&'],
  [Op.Or, '|'],
  [Op.Xor, '^'],
  [Op.ShiftLeft, '<<'],
  [Op.ShiftRight, '>>'],
  [Op.Equal, '=='],
  [Op.NotEqual, '!='],
  [Op.Less, '<'],
  [Op.LessOrEqual, '<='],
]);

export function isComparison(op: Op): boolean {
  return op >= Op.Equal && op <= Op.LessOrEqual;
}

/** Whether the instruction may change cells other than its target. */
export function hasEffects(op: Op): boolean {
  return op >= Op.Call && op <= Op.Free;
}

/** The number of a cell within its frame. Constants have registers too. */
export type Register = number;
export const NONE = -1;

/** The cells of a loop's record, which hold plain numbers. */
export enum LoopRecord {
  Iterations,
  /** How many paths had been set aside when the loop was entered. */
  EnteredAt,
  /** 1 once the loop's first test went both ways. */
  IsUnbounded,
  /** 1 once a test in it has ruled out an object for a pointer, as a loop along one of several strings does. */
  IsSifting,
  /** How many steps had been taken when its second iteration began. */
  Steps,
  Size,
}

const NO_REGISTERS: readonly Register[] = [];

export class Instruction {
  n = 0;
  sense = 0;
  /** Also set for a branch that is a loop's first test. */
  loop: Register = NONE;
  /** Whether paths may meet here. */
  isLabel = false;
  /** Whether the target is always read before the next label, so that no other path can see it. */
  isTransient = false;
  /** Whether the result may steer a branch or an address. */
  steers = false;
  /** Whether it raises an alarm if the result may not fit its type. */
  isPresumedToFit = false;
  /** Whether that goes for a secret result too. It does not if a proof lets no secret steer. */
  watchesSecrets = true;
  /** At a label: the registers that are yet to be tested or returned as they are. */
  deciders: readonly Register[] = NO_REGISTERS;
  /** The observers who see an event, or to whom the result has been revealed already. */
  audience: Taint | undefined = undefined;
  copies: Copies | undefined = undefined;
  statement: Statement | undefined = undefined;
  call: CallSite | undefined = undefined;

  constructor(
    readonly op: Op,
    readonly procedure: Procedure,
    readonly site: Site,
    /** Of the result, or of the value that is stored. */
    readonly type: WordType,
    readonly target: Register,
    readonly a: Register,
    readonly b: Register,
    readonly c: Register,
  ) {}
}

/** Some may be `NONE`. */
export function operandRegisters({ op, a, b, c, n, call }: Instruction): readonly Register[] {
  return call?.arguments ?? (op === Op.Copy ? [a, b, c, n] : [a, b, c]);
}

/** Where a revealed value is held. */
export interface Copies {
  readonly registers: readonly Register[];
  /** Each `Load` or `Get` that has read it, and would read it again from the operands that it has now. */
  readonly origins: readonly Instruction[];
}

export interface CallSite {
  readonly callee: string;
  /** One for each cell of the parameters. */
  readonly arguments: readonly Register[];
  code?: Code;
}

export interface Automatic {
  readonly layout: Layout;
  /** A bool that says whether the object is alive. Its own cells follow. */
  readonly liveness: Register;
}

export interface Code {
  readonly procedure: Procedure;
  readonly instructions: readonly Instruction[];
  /** How a frame starts. The parameters come first. */
  readonly cells: Int32Array;
  readonly types: Uint8Array;
  readonly parameterCells: number;
  /** Unlike `types`, it has those of parameters that no join looks at. */
  readonly parameterTypes: readonly number[];
  readonly automatics: readonly Automatic[];
  /** What holds pointers: among the cells of objects, and among variables and temporaries. */
  readonly pointerCells: readonly Register[];
  readonly pointerRegisters: readonly Register[];
  readonly steeringParameters: readonly Register[];
}
