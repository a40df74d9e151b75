import { child, childrenIn, type SyntaxNode } from '../../syntax/node';
import { initialises, type Item } from '../parse/items';
import { findNode, hasModifier, nameIn } from '../parse/nodes';
import { notParsed, orRefusal, Refusal, refuse } from '../refusal';
import { isUnsized, type CType } from '../types/ctype';
import { baseType, declaredType, typedefType } from '../types/declarators';
import { enumType, recordType, tagOf } from '../types/tags';
import { Code } from './code';
import type { Binding, Context } from './context';
import { declareStatic } from './statics';
import type { World } from './world';

/** Works out what a name means at file scope, from the items that declare it and no others. */
export function resolveInFile(world: World, name: string): Binding | undefined {
  const { unit, fileScope: scope } = world;
  const items = unit.itemsDeclaring(name);
  if (items.length === 0) return undefined;
  const context = { world, scope, code: new Code('constant', items[0]) };
  scope.declare(name, { kind: 'refused', refusal: new Refusal(items[0], `'${name}' is defined by itself`) });
  const found = orRefusal(() => resolve(context, name, items));
  const binding: Binding = found instanceof Refusal ? { kind: 'refused', refusal: found } : found;
  scope.declare(name, binding);
  return binding;
}

function resolve(context: Context, name: string, items: readonly Item[]): Binding {
  const { unit } = context.world;
  const last = items[items.length - 1];
  if (!last.names.some(({ text }) => text === name)) return resolveInner(context, name, unit.treeOf(last));
  if (unit.declaresFunction(name)) return { kind: 'function' };
  const declarations = items.flatMap((item) => {
    const node = unit.treeOf(item);
    return childrenIn(node, 'declarator')
      .filter((declarator) => nameIn(declarator)?.text === name)
      .map((declarator) => ({ node, declarator, initialiser: child(declarator, 'value') }));
  });
  const chosen =
    declarations.find(({ initialiser }) => initialiser) ??
    declarations.findLast(({ node }) => !hasModifier(node, 'extern')) ??
    declarations.at(-1) ??
    refuse(last, notParsed(`the declaration of '${name}'`));
  const { node, declarator, initialiser } = chosen;
  if (node.kind === 'type_definition') return { kind: 'type', type: typedefType(context, node, declarator) };
  const unparsed = initialiser ? undefined : unit.items.find((item) => initialises(item, name));
  if (unparsed) refuse(unparsed, notParsed(`the declaration of '${name}'`));
  const typeIn = (each: typeof chosen): CType => declaredType(context, baseType(context, each.node), each.declarator);
  let type = typeIn(chosen);
  // Any of its declarations may give an array its length.
  if (isUnsized(type)) type = declarations.map(typeIn).find((each) => !isUnsized(each)) ?? type;
  if (type.kind === 'function') return { kind: 'function' };
  if (type.kind === 'opaque') refuse(declarator, type.why);
  const isShared = !declarations.some((each) => hasModifier(each.node, 'static'));
  const isExtern = hasModifier(node, 'extern') && !initialiser;
  const declarators = declarations.map((each) => each.declarator);
  return declareStatic(context, { name, type, declarator, declarators, initialiser, isShared, isExtern });
}

/** A tag or an enumerator. */
function resolveInner(context: Context, name: string, tree: SyntaxNode): Binding {
  const defines = (node: SyntaxNode): boolean => {
    const body = node.kind.endsWith('_specifier') && child(node, 'body');
    if (!body) return false;
    return (
      tagOf(node) === name ||
      (node.kind === 'enum_specifier' && body.children.some((each) => child(each, 'name')?.text === name))
    );
  };
  const specifier = findNode(tree, defines) ?? refuse(tree, notParsed(`the declaration of '${name}'`));
  (specifier.kind === 'enum_specifier' ? enumType : recordType)(context, specifier);
  return context.scope.own(name) ?? refuse(specifier, `'${name}' is not defined`);
}
