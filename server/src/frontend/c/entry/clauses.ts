import type { PolicyClause } from '../../../ir/program';
import type { Span } from '../../../support/source';
import { pureValueOf } from '../lower/constants';
import { asInteger, truthOf } from '../lower/value';
import type { World } from '../lower/world';
import type { ExpressionClause, InputPath } from '../policy/policy';
import { refuse } from '../refusal';
import { isUnsized, memberOf, spell, type CType } from '../types/ctype';
import { inClause } from './policy-error';

/** An `assume`, which is a bool, or a `declassify`. */
export function lowerClause({ inputs }: World, { text, span }: ExpressionClause, isCondition: boolean): PolicyClause {
  return inClause(span, () => {
    const context = inputs.contextFor(span);
    const value =
      pureValueOf(context, inputs.parse(text), 'start', context.code) ??
      refuse(
        span,
        'an expression in a policy can have no side effect, and only constant, valid indices, divisors and shifts',
      );
    const expression = isCondition ? truthOf(value, span) : asInteger(value, span).value;
    return { expression, span, origin: 0, sites: context.code.sites.map(() => span) };
  });
}

/** Brings in the globals that the policy names, whether the code uses them or not. */
export function declareNamedGlobals({ policy, inputs, fileScope }: World): void {
  for (const { path, span } of [...policy.levels, ...policy.fixed]) {
    const binding = inputs.parameterNames.has(path[0]) ? undefined : fileScope.find(path[0]);
    if (binding?.kind === 'refused') inClause(span, () => refuse(span, binding.refusal.message));
  }
}

/** A clause that applied to nothing would leave a secret public, or an output unobserved, without a word. */
export function checkPaths(world: World): void {
  const { policy, inputs } = world;
  for (const { path, size, span } of policy.levels) {
    inClause(span, () => {
      const type = typeAt(world, path, span);
      if (size === undefined) return;
      const name = path.join('.');
      if (path[0] === 'return') refuse(span, 'the result takes no size');
      if (type.kind !== 'pointer' && type.kind !== 'array')
        refuse(span, `'${name}' is no pointer, so it takes no size`);
      if (isUnsized(type)) refuse(span, `'${name}' is a flexible array member, which is not supported`);
      if (type.kind === 'array' && type.length !== inputs.sizeFor(path))
        refuse(span, `'${name}' has ${type.length} elements`);
    });
  }
  for (const { path, span } of policy.fixed) {
    inClause(span, () => {
      const { kind } = typeAt(world, path, span);
      if (path[0] === 'return' || (kind !== 'integer' && kind !== 'pointer'))
        refuse(span, 'only an input that is an integer or a pointer can be fixed');
    });
  }
}

function typeAt({ inputs, policy }: World, [root, ...fields]: InputPath, span: Span): CType {
  const missing =
    root === 'return'
      ? `'${policy.entry}' returns nothing`
      : `'${root}' is neither a parameter of '${policy.entry}' nor a global variable`;
  let type = inputs.roots.get(root) ?? refuse(span, missing);
  if (root === 'return' && type.kind === 'pointer' && fields.length > 0)
    refuse(span, 'give levels to the memory that the result points into');
  for (const name of fields) {
    while (type.kind === 'pointer' || type.kind === 'array') type = type.kind === 'pointer' ? type.to : type.of;
    if (type.kind !== 'record' || !memberOf(type, name, span)) refuse(span, `'${spell(type)}' has no field '${name}'`);
    type = ownField(type, name, span) ?? refuse(span, `'${name}' is in a union, which takes a level only as a whole`);
  }
  return type;
}

function ownField(type: CType, name: string, span: Span): CType | undefined {
  if (type.kind !== 'record' || type.isUnion) return undefined;
  return type
    .layout(span)
    .members.map((member) =>
      member.name === undefined ? ownField(member.type, name, span) : member.name === name ? member.type : undefined,
    )
    .find((found) => found);
}
