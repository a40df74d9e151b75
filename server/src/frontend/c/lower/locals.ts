import type { Span } from '../../../support/source';
import { child, childrenIn, type SyntaxNode } from '../../syntax/node';
import { NULL_OBJECT, type MemoryObject, type Role } from '../memory/object';
import { elementSize } from '../memory/parts';
import { allWritten } from '../memory/pieces';
import { startOf } from '../memory/targets';
import { field, findNode, hasEffects, hasModifier, nameIn } from '../parse/nodes';
import { orRefusal, Refusal, refuse } from '../refusal';
import { isReadOnly, isUnsized, type CType } from '../types/ctype';
import { baseType, declaredType, typedefType } from '../types/declarators';
import { constant, known } from './build';
import type { Binding, Context } from './context';
import { valueOf } from './expressions';
import type { CFunction } from './function';
import { flatten, type Entry } from './initialisers';
import { assignTo } from './places';
import { declareStatic, setInitialValues } from './statics';
import { addressOf, advanced, converted, integerConstant, type Value } from './value';

export interface BodyContext extends Context {
  readonly owner: CFunction;
  /** Gathers the objects to mark as unset when the innermost loop's body, or the function, starts. */
  readonly unset: MemoryObject[];
  /** Whether a `goto` or a `case` may jump past a declaration here. */
  readonly mayJump: boolean;
}

/** A name whose declaration is refused stays refused, since a jump may pass the declaration by. */
export function lowerDeclaration(context: BodyContext, node: SyntaxNode): void {
  const { scope, code } = context;
  const base = orRefusal(() => baseType(context, node));
  const declarators = childrenIn(node, 'declarator');
  for (const declarator of declarators) {
    const name = nameIn(declarator)?.text ?? '';
    const binding = base instanceof Refusal ? base : orRefusal(() => declare(context, node, base, declarator, name));
    scope.declare(name, binding instanceof Refusal ? { kind: 'refused', refusal: binding } : binding);
    // Only a declaration that evaluates something has to be refused for its own sake.
    const evaluates = findNode(declarator, (part) => part.field === 'value' || part.field === 'size');
    if (!(binding instanceof Refusal) || !evaluates || hasModifier(node, 'static')) continue;
    code.attempt(() => refuse(binding.at, binding.message));
  }
  // `IGNORE leak(x);` and `RETURN x;` only look like declarations.
  if (!(base instanceof Refusal) && base.kind === 'opaque' && base.isUndeclared) refuse(node, base.why);
}

function declare(context: BodyContext, node: SyntaxNode, base: CType, declarator: SyntaxNode, name: string): Binding {
  const { world, scope, owner } = context;
  if (node.kind === 'type_definition') return { kind: 'type', type: typedefType(context, node, declarator) };
  const declared = declaredType(context, base, declarator);
  if (declared.kind === 'function') return { kind: 'function' };
  if (hasModifier(node, 'extern'))
    return world.fileScope.find(name) ?? refuse(declarator, `'${name}' is not defined in this file`);
  if (declared.kind === 'opaque') refuse(declarator, declared.why);
  const initialiser = child(declarator, 'value');
  if (hasModifier(node, 'static'))
    return declareStatic(context, { name, type: declared, declarator, initialiser, owner });

  // The name is in scope in its own initialiser, which may yet have to give it a size.
  scope.declare(name, { kind: 'refused', refusal: new Refusal(declarator, `'${name}' has no size yet`) });
  const type = isUnsized(declared) && initialiser ? flatten(context, declared, initialiser).type : declared;
  const object = world.automatic(owner, declarator, name, type);
  object.block = scope.block;
  scope.declare(name, { kind: 'object', object });
  const entries = initialiser && flatten(context, type, initialiser).entries;
  object.mayBeUnset =
    !initialiser ||
    context.mayJump ||
    copiesRecord(entries) ||
    findNode(initialiser, (part) => part.kind === 'identifier' && part.text === name) !== undefined;
  if (object.mayBeUnset) context.unset.push(object);
  const value = entries && initialise(context, object, entries, declarator, initialiser);
  const isConstant =
    type.isConst && type.kind === 'integer' && value?.kind === 'integer' && known(value.value) !== undefined;
  return { kind: 'object', object, value: isConstant && !context.mayJump ? value : undefined };
}

export function compoundLiteral(context: Context, node: SyntaxNode, declared: CType): MemoryObject {
  const { world, code } = context;
  const list = field(node, 'value');
  const { type, entries } = flatten(context, declared, list);
  if (!code.owner) {
    const object = world.newObject('(literal)', type, node);
    if (code.purpose !== 'type') setInitialValues(context, object, entries);
    object.isReadOnly = isReadOnly(type);
    if (!object.isReadOnly)
      object.refusal = new Refusal(node, "outside a function, a compound literal is supported only if it is 'const'");
    return object;
  }
  const object = world.automatic(code.owner, node, '(literal)', type);
  object.block = context.scope.block;
  object.mayBeUnset = copiesRecord(entries);
  initialise(context, object, entries, node, list);
  return object;
}

/** Fills every variable of an object with zeros, and marks all its bytes as set, or none. */
export function reset({ code, world }: Context, object: MemoryObject, isSet: boolean, at: Span): void {
  for (const part of object.parts) {
    const isPointer = part.shape.type.kind === 'pointer';
    const roles: Role[] = isPointer ? ['value', 'object'] : ['value'];
    for (const role of roles) code.fill(code.variableOf(part, role), constant(0, part.typeOf(role)), at);
    if (part.isTracked)
      code.fill(code.variableOf(part, 'written'), allWritten(isSet ? elementSize(part.shape) : 0), at);
    if (isPointer && isSet) world.include(part.pointsTo, startOf(NULL_OBJECT));
  }
}

/** Gives the last value that was stored. */
function initialise(
  context: Context,
  object: MemoryObject,
  entries: readonly Entry[],
  at: Span,
  initialiser: SyntaxNode,
): Value | undefined {
  const isWhole = initialiser.kind !== 'initializer_list' && object.type.kind !== 'array';
  if (!isWhole) reset(context, object, true, at);
  let value: Value | undefined;
  const { order } = context.code;
  const operands = entries.map(({ offset, type, node, byte }) => {
    const start = order.position;
    value = converted(byte === undefined ? valueOf(context, node) : integerConstant(byte), type, node);
    const effects = order.since(start);
    assignTo(context, { type, address: advanced(addressOf(object), offset) }, value, isWhole ? at : node);
    return effects;
  });
  if (hasEffects(initialiser)) order.leaveOpen(initialiser, operands);
  return value;
}

/** A struct that is copied may be set only in part. */
function copiesRecord(entries: readonly Entry[] | undefined): boolean {
  return entries?.some(({ type }) => type.kind === 'record') ?? false;
}
