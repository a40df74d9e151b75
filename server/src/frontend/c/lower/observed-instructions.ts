// `trust asm` hides what the instructions work on, so it cannot answer `observe multiplication` or `observe shifts`.
import type { SyntaxNode } from '../../syntax/node';
import { refuse } from '../refusal';
import type { Context } from './context';
import { instructionsIn, type Instruction } from './instructions';

const MULTIPLIES = /mul|^v?[psu]?m(?:add|sub|neg|aal|l[as])|^sm[mu][als]|^vp(?:madd|dp)|^[su]dot/;
const SHIFTS =
  /^(?:s[ah][lr][dx]?[bwlq]?|r[co][lr]x?[bwlq]?|(?:ls[lr]|asr|ror)[sv]?(?:\.[nw])?|(?:s[lr]l|sra|ro[lr])w?|v?ps(?:[lr]l|ra)v?[wdq]|[suv]shl(?:\.\w+)?)$/;
/** On Arm, as the last operand of another instruction. */
const SHIFTED_OPERAND = /^\s*(?:ls[lr]|asr|ror)\s+(.*)/;
const IMMEDIATE = /^[inI-P]+$/;

interface Operand {
  readonly name?: string;
  readonly constraint: string;
}

export function refuseObservedInstructions(
  { world }: Context,
  at: SyntaxNode,
  text: string,
  operands: readonly Operand[],
): void {
  const { observed } = world.policy;
  const isConstant = (operand: string): boolean => {
    const name = /^\s*[$#]?%[a-z]?\[?(\w+)\]?\s*$/.exec(operand)?.[1];
    const named = operands.find(
      (each, position) => name !== undefined && [String(position), each.name?.toLowerCase()].includes(name),
    );
    return named ? IMMEDIATE.test(named.constraint) : /^\s*[$#]?[(\d][^%]*$/.test(operand);
  };
  const shiftsByVariable = ({ mnemonic, operands: given }: Instruction): boolean => {
    const count = SHIFTED_OPERAND.exec(given.at(-1) ?? '')?.[1];
    if (count !== undefined) return !isConstant(count);
    return SHIFTS.test(mnemonic.replace(/[%{].*/, '')) && given.length > 1 && !given.some(isConstant);
  };
  for (const instruction of observed?.size ? instructionsIn(text) : []) {
    const { mnemonic } = instruction;
    const operation = MULTIPLIES.test(mnemonic)
      ? 'multiplication'
      : shiftsByVariable(instruction)
        ? 'shifts'
        : undefined;
    if (operation && observed?.has(operation))
      refuse(at, `'observe ${operation}' cannot see what '${mnemonic}' works on in assembly: write that step in C`);
  }
}
