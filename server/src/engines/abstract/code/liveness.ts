// Live variables, by the usual backward iteration. It is worked out only for a procedure in which paths meet.
import { memoize } from '../../../support/lookup';
import { NONE, Op, operandRegisters, type Code, type Register } from './instruction';

/** Any further ones are taken to be live. */
const MAX_REGISTERS = 1024;

interface Liveness {
  /** For each register that is written and may be read past a label. */
  readonly bits: ReadonlyMap<Register, bigint>;
  /** By label. */
  readonly live: ReadonlyMap<number, bigint>;
}

const byCode = new WeakMap<Code, Liveness>();

/** Gives a test of whether a cell of the frame is a register that is written before it is next read. */
export function deadAt(code: Code, label: number): (register: Register) => boolean {
  const { bits, live } = memoize(byCode, code, () => analyse(code));
  const alive = live.get(label) ?? -1n;
  return (register) => bits.has(register) && ((bits.get(register) ?? 0n) & alive) === 0n;
}

function analyse({ instructions }: Code): Liveness {
  const bits = new Map<Register, bigint>();
  for (const { target, isTransient } of instructions)
    if (target !== NONE && !isTransient && bits.size < MAX_REGISTERS)
      memoize(bits, target, () => 1n << BigInt(bits.size));
  const live = new Map<number, bigint>();
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (let pc = instructions.length - 1, alive = 0n; pc >= 0; pc--) {
      const instruction = instructions[pc];
      const { op, n, target, isLabel } = instruction;
      if (op === Op.Jump || op === Op.Repeat) alive = live.get(n) ?? 0n;
      if (op === Op.Branch) alive |= live.get(n) ?? 0n;
      const written = bits.get(target);
      if (written) alive &= ~written;
      for (const register of operandRegisters(instruction)) {
        const read = bits.get(register);
        if (read) alive |= read;
      }
      if (!isLabel || live.get(pc) === alive) continue;
      live.set(pc, alive);
      hasChanged = true;
    }
  }
  return { bits, live };
}
