import type { Span } from '../../../support/source';
import { child, childrenIn, type SyntaxNode } from '../../syntax/node';
import { initialises, mentionsOf, type Item } from '../parse/items';
import { findNode, hasModifier, nameIn } from '../parse/nodes';
import { notParsed, orRefusal, Refusal, refuse } from '../refusal';
import { alignmentFrom, attributesOfDeclarator, attributesOfSpecifiers } from '../types/attributes';
import { isReadOnly, isUnsized, sizeOfType, type CType } from '../types/ctype';
import { baseTypeFor, declaredType, specifiedType, typedefType } from '../types/declarators';
import { tagOf } from '../types/tags';
import type { TranslationUnit } from '../parse/translation-unit';
import { TAG_WORDS } from '../parse/tokens';
import { FunctionBuilder } from './builder';
import { Scope, type Binding, type Context } from './context';
import { declareStatic } from './statics';
import type { World } from './world';

/** Of names that are being worked out, each for the one before. */
const MAX_DEPTH = 16;

/** Works out what a name means at file scope, from the items that declare it and no others. */
export class FileScope {
  readonly scope = new Scope((name) => this.resolve(name));
  private depth = 0;

  constructor(
    private readonly world: World,
    private readonly unit: TranslationUnit,
  ) {}

  private resolve(name: string): Binding | undefined {
    const { world, unit, scope } = this;
    const items = unit.itemsDeclaring(name);
    if (items.length === 0) return undefined;
    if (this.depth === MAX_DEPTH) this.resolveEarlier(items);
    const context = { world, scope, code: new FunctionBuilder('constant', items[0]) };
    const known = scope.own(name);
    if (known) return known;
    scope.declare(name, { kind: 'refused', refusal: new Refusal(items[0], `'${name}' is defined by itself`) });
    this.depth++;
    const found = orRefusal(() => resolve(context, unit, name, items));
    this.depth--;
    const binding: Binding = found instanceof Refusal ? { kind: 'refused', refusal: found } : found;
    scope.declare(name, binding);
    return binding;
  }

  /** Takes all that the items build on in the order of the text, so that a long chain of names needs no deep recursion. */
  private resolveEarlier(items: readonly Item[]): void {
    const { unit, scope } = this;
    const earlier = new Map<string, Item>();
    const pending = [...items];
    for (let item = pending.pop(); item; item = pending.pop()) {
      const { tokens, start } = item;
      tokens.forEach(({ text }, index) => {
        const name = TAG_WORDS.has(tokens[index - 1]?.text) ? `${tokens[index - 1].text} ${text}` : text;
        const declaring = earlier.has(name) || scope.own(name) ? undefined : unit.itemsDeclaring(name).at(-1);
        if (!declaring || declaring.start >= start || declaring.kind === 'function') return;
        earlier.set(name, declaring);
        pending.push(declaring);
      });
    }
    this.depth++;
    for (const [name] of [...earlier].sort(([, first], [, second]) => first.start - second.start)) {
      const binding = scope.find(name);
      if (binding?.kind === 'type' && binding.type.kind === 'record')
        orRefusal(() => sizeOfType(binding.type, items[0]));
    }
    this.depth--;
  }
}

function resolve(context: Context, unit: TranslationUnit, name: string, items: readonly Item[]): Binding {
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
  const unparsed = initialiser
    ? undefined
    : mentionsOf(unit.items, name).find(({ item }) => initialises(item, name))?.item;
  if (unparsed) refuse(unparsed, notParsed(`the declaration of '${name}'`));
  const typeIn = (each: typeof chosen): CType =>
    declaredType(context, baseTypeFor(context, each.node, each.declarator), each.declarator);
  let type = typeIn(chosen);
  // Any of its declarations may give an array its length.
  if (isUnsized(type)) type = declarations.map(typeIn).find((each) => !isUnsized(each)) ?? type;
  if (type.kind === 'function') return { kind: 'function' };
  const linked = linkedVariable(context, name, type, declarator);
  if (linked) return linked;
  if (type.kind === 'opaque') refuse(declarator, type.why);
  const isShared = !declarations.some((each) => hasModifier(each.node, 'static'));
  const isExtern = hasModifier(node, 'extern') && !initialiser;
  const { files, policy } = context.world;
  if (isShared && !isExtern && !initialiser && (policy.isStartup || isReadOnly(type)))
    files.checkStartsAtZero(name, declarator);
  const declarators = declarations.map((each) => each.declarator);
  const attributes = declarations.flatMap((each) => [
    ...attributesOfSpecifiers(context, each.node),
    ...attributesOfDeclarator(context, each.declarator),
  ]);
  const alignment = alignmentFrom(context, attributes);
  return declareStatic(context, { name, type, declarator, declarators, initialiser, isShared, isExtern, alignment });
}

/** A variable that another file defines. Code uses its bytes by the type that it has declared for them. */
export function linkedVariable(
  { world: { files } }: Context,
  name: string,
  type: CType,
  at: Span,
): Binding | undefined {
  const definer = files.definerOf(name, at);
  const binding = definer && definer !== files.at(at) ? definer.scope.find(name) : undefined;
  if (binding?.kind === 'object') return { kind: 'object', object: binding.object, type };
  return binding && binding.kind !== 'refused' ? refuse(at, `'${name}' is no variable where it is defined`) : binding;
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
  specifiedType(context, specifier);
  return context.scope.own(name) ?? refuse(specifier, `'${name}' is not defined`);
}
