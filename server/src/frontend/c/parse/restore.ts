// Turns the tree of each paraphrase into that of the form that it stands for.
import { childrenIn, type SyntaxNode } from '../../syntax/node';
import { field, findNode, nameIn } from './nodes';
import type { Form } from './tokens';

/** `node` is any that starts where the paraphrase does. */
export function restored(node: SyntaxNode, form: Form): SyntaxNode {
  const { kind, children } = node;
  const as = (own: string, parts = children): SyntaxNode => ({ ...node, kind: own, text: form, children: parts });
  switch (form) {
    case 'typeof':
    case 'typeof_unqual':
      return kind === 'struct_specifier'
        ? as('typeof_specifier', findNode(node, (part) => part.kind === 'sizeof_expression')?.children)
        : node;
    case 'alignof':
    case 'preferred alignof':
      return kind === 'sizeof_expression' ? as('alignof_expression') : node;
    case 'offsetof':
      return kind === 'parenthesized_expression' ? as('offsetof_expression') : node;
    case 'types compatible':
    case 'choose':
      return kind === 'call_expression' && children[0].kind === 'identifier'
        ? as(form === 'choose' ? 'choose_expression' : 'compatibility_expression', field(node, 'arguments').children)
        : node;
    case 'default type':
      return kind === 'type_descriptor' ? as('default_type', []) : node;
    case 'range':
      return kind === 'parenthesized_expression' ? as('range', children[0].children) : node;
    case 'computed goto':
      return kind === 'return_statement' || kind === 'unary_expression' ? as('computed_goto', []) : node;
    case 'switch':
    case 'case':
    case 'default': {
      if (kind !== 'while_statement') return node;
      const [condition, body] = [field(node, 'condition'), field(node, 'body')];
      const statement = { ...body, field: undefined };
      if (form === 'switch')
        return as('switch_statement', [condition, { ...body, kind: 'compound_statement', children: [statement] }]);
      return as(
        'case_statement',
        form === 'case' ? [{ ...condition.children[0], field: 'value' }, statement] : [statement],
      );
    }
    case 'old style':
      return kind === 'parameter_list' ? { ...node, children: declaredParameters(children) } : node;
  }
}

/** The last holds the declarations. A name that none of them declares is an `int`. */
function declaredParameters(listed: readonly SyntaxNode[]): SyntaxNode[] {
  const declared = new Map<string | undefined, SyntaxNode>();
  for (const declaration of field(field(listed[listed.length - 1], 'type'), 'body').children) {
    const specifiers = declaration.children.filter((part) => part.field !== 'declarator');
    for (const declarator of childrenIn(declaration, 'declarator')) {
      const children = [...specifiers, declarator];
      declared.set(nameIn(declarator)?.text, { ...declaration, kind: 'parameter_declaration', children });
    }
  }
  return listed.slice(0, -1).map((each) => declared.get(nameIn(field(each, 'declarator'))?.text) ?? each);
}
