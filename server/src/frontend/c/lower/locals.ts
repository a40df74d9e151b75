// Lowers the declarations in a function.
import { known } from '../../../ir/build';
import { child, childrenIn, type SyntaxNode } from '../../syntax/node';
import { field, findNode, hasEffects, hasModifier, nameIn } from '../parse/nodes';
import { orRefusal, refuse, Refusal } from '../refusal';
import { isReadOnly, isUnsized, type CType } from '../types/ctype';
import { baseType, declaredType, typedefType } from '../types/declarators';
import type { Binding, Context } from './context';
import { valueOf } from './evaluate';
import { linkedVariable } from './file-scope';
import type { CFunction } from './function';
import { initialise } from './initialisation';
import { flatten } from './initialisers';
import { assignTo, begin, withTemporaries } from './memory';
import { declareStatic } from './statics';
import { converted, integerConstant, isScalar, type Value } from './value';

export interface BodyContext extends Context {
  readonly owner: CFunction;
  /** Whether a `goto` or a `case` may jump past a declaration here. */
  readonly mayJump: boolean;
}

/** A name whose declaration is refused stays refused, since a jump may pass the declaration by. */
export function lowerDeclaration(context: BodyContext, node: SyntaxNode): void {
  const { scope, code } = context;
  const base = orRefusal(() => baseType(context, node));
  for (const declarator of childrenIn(node, 'declarator')) {
    const name = nameIn(declarator)?.text ?? '';
    const binding =
      base instanceof Refusal
        ? base
        : withTemporaries(context, () => orRefusal(() => declare(context, node, base, declarator, name)));
    scope.declare(name, binding instanceof Refusal ? { kind: 'refused', refusal: binding } : binding);
    if (!(binding instanceof Refusal)) continue;
    // Only a declaration that evaluates something has to be refused for its own sake.
    const isEvaluated = (part: SyntaxNode): boolean =>
      hasModifier(node, 'static')
        ? part.field === 'size' && hasEffects(part)
        : part.field === 'value' || part.field === 'size';
    if (findNode(declarator, isEvaluated) || hasEffects(field(node, 'type')))
      code.attempt(() => refuse(binding.at, binding));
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
    return (
      owner.file.scope.find(name) ??
      linkedVariable(context, name, declared, declarator) ??
      refuse(declarator, `'${name}' is not defined in this file`)
    );
  if (declared.kind === 'opaque') refuse(declarator, declared.why);
  const initialiser = child(declarator, 'value');
  if (hasModifier(node, 'static'))
    return declareStatic(context, { name, type: declared, declarator, initialiser, owner });

  const withValue = <B extends Binding>(binding: B, value?: Value): B => {
    const isConstant =
      declared.isConst && declared.kind === 'integer' && value?.kind === 'integer' && known(value.value) !== undefined;
    return isConstant && !context.mayJump ? { ...binding, value } : binding;
  };
  const variable = isScalar(declared) ? owner.variableFor(context, declarator, name, declared) : undefined;
  if (variable && isScalar(declared)) {
    const binding = { kind: 'variable', variable, type: declared } as const;
    scope.declare(name, binding);
    if (!initialiser) return binding;
    const [entry] = flatten(context, declared, initialiser).entries;
    const value = converted(
      entry ? valueOf(context, entry.node) : integerConstant(0),
      declared,
      entry?.node ?? declarator,
    );
    assignTo(context, binding, value, declarator);
    return withValue(binding, value);
  }

  // The name is in scope in its own initialiser, which may yet have to give it a size.
  scope.declare(name, { kind: 'refused', refusal: new Refusal(declarator, `'${name}' has no size yet`) });
  const type = isUnsized(declared) && initialiser ? flatten(context, declared, initialiser).type : declared;
  const object = world.automatic(owner, declarator, name, type);
  object.isReadOnly = isReadOnly(type);
  const binding = { kind: 'object', object } as const;
  scope.declare(name, binding);
  begin(context, object, declarator);
  return withValue(
    binding,
    initialiser && initialise(context, object, flatten(context, type, initialiser), declarator, initialiser),
  );
}
