import { child, childrenIn, type SyntaxNode } from '../../syntax/node';
import { constantOf } from '../lower/constants';
import { inBlock, type Context } from '../lower/context';
import { field, hasEffects, hasModifier, innerDeclarator, nameIn } from '../parse/nodes';
import { TYPE_WORDS } from '../parse/tokens';
import { notDeclared, orRefusal, Refusal, refuse } from '../refusal';
import { MAX_TYPE_DEPTH, pointerTo, refuseAsTooDeep, typeOfKeywords, type CType } from './ctype';
import { enumType, recordType, tagOf, type DeclaredField } from './tags';

export interface Parameter {
  readonly node: SyntaxNode;
  readonly name?: SyntaxNode;
  /** An array has become a pointer. */
  readonly type: CType;
  /** The first dimension of such an array: as it is written, or a number if a typedef gives it. */
  readonly length?: SyntaxNode | number;
}

const MAX_ARRAY_LENGTH = 2n ** 32n;

/** The type that the specifiers of a declaration, a parameter or a cast give. */
export function baseType(context: Context, owner: SyntaxNode): CType {
  const type = specifiedType(context, field(owner, 'type'));
  return hasModifier(owner, 'const') ? { ...type, isConst: true } : type;
}

/** Of a cast, or the like. */
export function describedType(context: Context, descriptor: SyntaxNode): CType {
  return declaredType(context, baseType(context, descriptor), child(descriptor, 'declarator'));
}

/** The array declarator `unsized` is taken to give no length. */
export function declaredType(context: Context, base: CType, declarator?: SyntaxNode, unsized?: SyntaxNode): CType {
  let type = base;
  for (let node = declarator; node; node = innerDeclarator(node)) {
    const kind = node.kind.replace('abstract_', '');
    if (kind === 'pointer_declarator') type = { ...pointerTo(type), isConst: hasModifier(node, 'const') };
    if (kind === 'function_declarator') type = { kind: 'function', result: type };
    if (kind !== 'array_declarator') continue;
    const size = node === unsized ? undefined : child(node, 'size');
    type = { kind: 'array', of: type, length: size && arrayLength(context, size) };
  }
  return declarator && declaratorsIn(type) > MAX_TYPE_DEPTH ? refuseAsTooDeep(declarator) : type;
}

/** Those of its typedefs too. */
function declaratorsIn(type: CType): number {
  const inner = 'to' in type ? type.to : 'of' in type ? type.of : 'result' in type ? type.result : undefined;
  return inner ? 1 + declaratorsIn(inner) : 0;
}

export function typedefType(context: Context, definition: SyntaxNode, declarator: SyntaxNode): CType {
  const alias = nameIn(declarator)?.text ?? '';
  const type = declaredType(context, baseType(context, definition), declarator);
  const isRealigned = context.world.files.attributesIn(definition).some(({ name }) => name === 'aligned');
  if (!isRealigned) return { ...type, alias };
  return { kind: 'opaque', name: alias, why: `'${alias}' has an alignment of its own, which is not supported` };
}

function arrayLength(context: Context, size: SyntaxNode): number {
  const length = constantOf(context, size, 'the length of an array');
  if (length < 0n || length > MAX_ARRAY_LENGTH) refuse(size, `${length} is not a length that is supported`);
  return Number(length);
}

export function isVariadic(definition: SyntaxNode): boolean {
  return parameterListOf(definition).children.at(-1)?.kind === 'variadic_parameter';
}

function parameterListOf(definition: SyntaxNode): SyntaxNode {
  return field(nearestTo(field(definition, 'declarator')) ?? definition, 'parameters');
}

export function parametersOf(outer: Context, definition: SyntaxNode): Parameter[] {
  const context = inBlock(outer);
  const list = parameterListOf(definition);
  const isOldStyle = definition.children.some(({ kind }) => kind === 'declaration');
  const named = list.children.filter(({ kind }) => kind !== 'variadic_parameter');
  const parameters = named.map((node): Parameter => {
    if (node.kind === 'identifier' || isOldStyle)
      refuse(node, 'a definition in the old style, with types after the parentheses, is not supported');
    if (hasEffects(node)) refuse(node, 'a side effect in the type of a parameter is not supported');
    const declarator = child(node, 'declarator');
    const nearest = nearestTo(declarator);
    const type = declaredType(context, baseType(context, node), declarator, nearest);
    const name = nameIn(declarator);
    // It hides a constant of the file from the parameters after it.
    if (name)
      context.scope.declare(name.text, {
        kind: 'refused',
        refusal: new Refusal(name, 'variable-length arrays are not supported'),
      });
    if (type.kind === 'array')
      return { node, name, type: pointerTo(type.of), length: nearest ? child(nearest, 'size') : type.length };
    return { node, name, type: type.kind === 'function' ? pointerTo(type) : type };
  });
  return parameters.filter(({ type }) => type.kind !== 'void');
}

/** Undefined unless it is written as an array whose length is a constant here. */
export function declaredLength(context: Context, { length }: Pick<Parameter, 'length'>): number | undefined {
  const found = typeof length === 'object' ? orRefusal(() => arrayLength(context, length)) : length;
  return found instanceof Refusal ? undefined : found;
}

/** The part of a declarator that says what the name itself is. */
function nearestTo(declarator: SyntaxNode | undefined): SyntaxNode | undefined {
  let nearest: SyntaxNode | undefined;
  for (let node = declarator; node; node = innerDeclarator(node)) {
    if (/(pointer|array|function)_declarator$/.test(node.kind)) nearest = node;
  }
  return nearest;
}

export function specifiedType(context: Context, node: SyntaxNode): CType {
  if (node.kind === 'enum_specifier') return enumType(context, node);
  if (node.kind === 'struct_specifier' || node.kind === 'union_specifier') return recordType(context, node, fieldsOf);
  const { text } = node;
  if (text.split(' ').every((word) => TYPE_WORDS.has(word))) return typeOfKeywords(text, node);
  const binding = context.scope.find(text);
  if (binding?.kind === 'type') return binding.type;
  if (binding && binding.kind !== 'refused') refuse(node, `'${text}' is not a type here`);
  if (binding) return { kind: 'opaque', name: text, why: binding.refusal };
  return { kind: 'opaque', name: text, why: notDeclared(`the type '${text}'`), isUndeclared: true };
}

function fieldsOf(context: Context, declaration: SyntaxNode): DeclaredField[] {
  if (declaration.children.some(({ kind }) => kind === 'bitfield_clause'))
    refuse(declaration, 'bit-fields are not supported');
  const base = baseType(context, declaration);
  const declarators = childrenIn(declaration, 'declarator');
  const specifier = field(declaration, 'type');
  if (declarators.length === 0 && base.kind === 'record' && child(specifier, 'body') && !tagOf(specifier))
    return [{ name: undefined, type: base }];
  // `MACRO;` may declare fields.
  if (declarators.length === 0 && base.kind === 'opaque' && base.isUndeclared) refuse(declaration, base.why);
  return declarators.map((each) => ({ name: nameIn(each)?.text, type: declaredType(context, base, each) }));
}
