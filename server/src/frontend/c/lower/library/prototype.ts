// What a file declares of a function that it does not define.
import type { Span } from '../../../../support/source';
import { child, childrenIn, type SyntaxNode } from '../../../syntax/node';
import type { Item } from '../../parse/items';
import { findNode, nameIn } from '../../parse/nodes';
import { isReadOnly, type CType } from '../../types/ctype';
import { baseType, declaredLength, declaredType, isVariadic, parametersOf } from '../../types/declarators';
import { FunctionBuilder } from '../builder';
import type { SourceFile } from '../files';
import type { World } from '../world';
import { outlets } from './outlets';

export interface PrototypeParameter {
  /** `argument1` and so on, where the prototype gives none. */
  readonly name: string;
  readonly type: CType;
  /** Of one that is written as an array. */
  readonly length?: number | SyntaxNode;
  /** Set if it is written as an array with no length. */
  readonly isArray?: boolean;
}

export interface Prototype {
  readonly parameters: readonly PrototypeParameter[];
  readonly isVariadic: boolean;
  readonly result: CType;
}

export const nameOfArgument = (position: number): string => `argument${position + 1}`;

/** That of `item`, or else the one that names the most parameters. */
export function prototypeOf(
  world: World,
  { unit, scope }: SourceFile,
  name: string,
  item?: Item,
): Prototype | undefined {
  const items = item ? [item] : unit.itemsDeclaring(name).filter(({ kind }) => kind === 'declaration');
  const prototypes = items.flatMap((each): Prototype[] => {
    const tree = unit.treeOf(each);
    const declarator = childrenIn(tree, 'declarator').find((one) => nameIn(one)?.text === name);
    const context = { world, scope, code: new FunctionBuilder('constant', each) };
    const type = declarator && declaredType(context, baseType(context, tree), declarator);
    if (!declarator || type?.kind !== 'function') return [];
    const heading = { ...tree, children: [declarator] };
    const parameters = parametersOf(context, heading).map((parameter, position) => ({
      name: parameter.name?.text ?? nameOfArgument(position),
      type: parameter.type,
      length: declaredLength(context, parameter) ?? parameter.length,
      isArray:
        findNode(parameter.node, (node) => node.kind.endsWith('array_declarator') && !child(node, 'size')) !==
        undefined,
    }));
    return [{ parameters, isVariadic: isVariadic(heading), result: type.result }];
  });
  const named = ({ parameters }: Prototype): number =>
    parameters.length + parameters.filter(({ name }, position) => name !== nameOfArgument(position)).length;
  return prototypes.sort((first, second) => named(second) - named(first)).at(0);
}

/** Whether a pointer to this says nothing of how far its memory goes. */
export function isByteLike(type: CType): boolean {
  return type.kind === 'void' || (type.kind === 'integer' && type.scalar.bits === 8);
}

/** A first guess at the clauses of a contract. */
export function proposedContract({ parameters, result }: Prototype, at: Span): string {
  const [reads, writes]: string[][] = [[], []];
  parameters.forEach(({ name, type }, position) => {
    const addFields = (record: CType, joint: string): void => {
      for (const { path, type: element, isTail } of outlets(record, at)) {
        if (!path) continue;
        const operand = `${name}${joint}${path.join('.')}[SIZE]`;
        reads.push(operand);
        if (!isReadOnly(element) && !(isTail && isReadOnly(record))) writes.push(operand);
      }
    };
    if (type.kind === 'record') addFields(type, '.');
    if (type.kind !== 'pointer') return;
    const size = guessedSize(parameters, position, type.to);
    const operand = size === undefined ? name : `${name}[${size}]`;
    if (isReadOnly(type.to) || isState(type.to)) reads.push(operand);
    if (!isReadOnly(type.to)) writes.push(operand);
    addFields(type.to, '->');
  });
  // What fills a buffer from nothing, as `read` does, must not pass for a function of public arguments.
  const high = reads.length === 0 ? writes.splice(0) : [];
  if (result.kind !== 'void') (parameters.length > 0 && high.length === 0 ? writes : high).push('return');
  const clauses = Object.entries({ reads, writes, high }).filter(([, operands]) => operands.length > 0);
  return clauses.map(([word, operands]) => `${word} ${operands.join(', ')}`).join('; ');
}

const COUNT = /^(?:n|argument\d+)$|len|size|count|bytes|num/i;

function guessedSize(parameters: readonly PrototypeParameter[], position: number, element: CType): string | undefined {
  const { name, length, isArray } = parameters[position];
  if (length !== undefined || (isState(element) && !isArray)) return undefined;
  const isText = element.kind === 'integer' && element.name === 'char' && isReadOnly(element);
  const counts = (some: readonly PrototypeParameter[]): PrototypeParameter[] =>
    some.filter((each) => each.type.kind === 'integer' && COUNT.test(each.name));
  const [count] = [
    ...counts(parameters).filter((each) => each.name.replace(/_?(?:len|length|size)$/i, '') === name),
    ...counts(parameters.slice(position + 1, isByteLike(element) && !isText ? undefined : position + 2)),
  ] as (PrototypeParameter | undefined)[];
  if (count || !(isArray || element.kind === 'integer' || element.kind === 'void')) return count?.name;
  return isText ? `strlen(${name}) + 1` : 'SIZE';
}

function isState({ kind }: CType): boolean {
  return kind === 'record' || kind === 'opaque';
}
