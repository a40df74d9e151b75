// What the code around a call says of its result.
import { child, nodesAt, type SyntaxNode } from '../../../syntax/node';
import { field, findNode, nameIn } from '../../parse/nodes';
import { orRefusal, Refusal } from '../../refusal';
import { BYTE, innermostElement, sizeOfType, type CType } from '../../types/ctype';
import { describedType } from '../../types/declarators';
import { forTypeOnly, typeOf } from '../constants';
import type { Expansion } from './expansion';

/** Of a larger element, the names would not be worth their cost. */
const MAX_ELEMENT_SIZE = 2 ** 16;

function parentOf({ context: { owner }, at }: Expansion): SyntaxNode | undefined {
  const path = owner ? nodesAt(owner.file.unit.treeOf(owner.item), at.start) : [];
  return path.slice(0, Math.max(0, path.indexOf(at))).findLast(({ kind }) => kind !== 'parenthesized_expression');
}

/** What an allocation is for. It gives the memory's names and cells, and never limits an access. */
export function guessedElement(call: Expansion): CType {
  for (const guess of [measuredType, pointedToType]) {
    const element = orRefusal(() => {
      const type = guess(call);
      const inner = type && innermostElement(type);
      if (!inner || !['integer', 'pointer', 'record'].includes(inner.kind)) return undefined;
      const size = sizeOfType(inner, call.at);
      return size > 0 && size <= MAX_ELEMENT_SIZE ? inner : undefined;
    });
    if (element && !(element instanceof Refusal)) return element;
  }
  return BYTE;
}

function measuredType({ context, at }: Expansion): CType | undefined {
  const measure = findNode(field(at, 'arguments'), ({ kind }) => kind === 'sizeof_expression');
  if (!measure) return undefined;
  const descriptor = child(measure, 'type');
  return descriptor ? describedType(forTypeOnly(context, at), descriptor) : typeOf(context, field(measure, 'value'));
}

export function pointedToType(call: Expansion): CType | undefined {
  const type = receivingType(call);
  return type?.kind === 'pointer' ? type.to : undefined;
}

function receivingType(call: Expansion): CType | undefined {
  const { context, at } = call;
  const parent = parentOf(call);
  switch (parent?.kind) {
    case 'cast_expression':
      return describedType(forTypeOnly(context, at), field(parent, 'type'));
    case 'assignment_expression':
      return typeOf(context, field(parent, 'left'));
    case 'init_declarator':
      return typeOf(context, nameIn(parent) ?? at);
    case 'return_statement':
      return context.owner?.result;
    default:
      return undefined;
  }
}
