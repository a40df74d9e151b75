import { child, childrenIn, type SyntaxNode } from '../../syntax/node';
import { field, hasEffects } from '../parse/nodes';
import { refuse } from '../refusal';
import { stringBytes } from '../types/literals';
import type { Context } from './context';
import { discard, frozen, valueOf } from './evaluate';
import { assignTo } from './memory';
import { placeAt } from './places';
import { NOTHING, type Value } from './value';

/** An empty `asm` only hides values from the optimiser: each output keeps its value, or takes the input tied to it. */
export function lowerAssembly(context: Context, node: SyntaxNode): Value {
  const textOf = (string: SyntaxNode): string => Buffer.from(stringBytes(string)).toString().trim();
  if (textOf(field(node, 'assembly_code')) !== '' || child(node, 'goto_labels'))
    refuse(node, 'assembly is not supported');
  const [outputs, inputs] = ['output_operands', 'input_operands'].map((name) =>
    childrenIn(child(node, name) ?? node, 'operand').map((operand) => ({
      constraint: textOf(field(operand, 'constraint')),
      value: field(operand, 'value'),
    })),
  );
  const tied = new Map<string, Value>();
  for (const { constraint, value } of [...outputs, ...inputs]) {
    if (hasEffects(value)) refuse(value, 'an operand of assembly with a side effect is not supported');
    if (/^\d+$/.test(constraint)) tied.set(constraint, frozen(context, valueOf(context, value)));
    else if (/^[+=]?m$/.test(constraint)) placeAt(context, value);
    else if (!constraint.startsWith('=')) discard(context, value);
  }
  // Unless it is also an input, a compiler may drop the last store to an output.
  const isReadFromMemory = (output: SyntaxNode): boolean =>
    inputs.some(({ constraint, value }) => constraint === 'm' && isSameCode(value, output));
  outputs.forEach(({ constraint, value }, position) => {
    if (constraint.startsWith('+') || (constraint === '=m' && isReadFromMemory(value))) return;
    const input = tied.get(String(position)) ?? refuse(value, 'this output of assembly is given no value');
    assignTo(context, placeAt(context, value), input, node, value);
  });
  return NOTHING;
}

function isSameCode({ kind, text, children }: SyntaxNode, other: SyntaxNode): boolean {
  return (
    kind === other.kind &&
    text === other.text &&
    children.length === other.children.length &&
    children.every((part, position) => isSameCode(part, other.children[position]))
  );
}
