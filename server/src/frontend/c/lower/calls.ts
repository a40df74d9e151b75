import type { Argument, Expression } from '../../../ir/expression';
import type { Span } from '../../../support/source';
import type { SyntaxNode } from '../../syntax/node';
import { load } from '../memory/access';
import { copyTyped } from '../memory/copy';
import { field, withoutParentheses } from '../parse/nodes';
import { refuse } from '../refusal';
import { read } from './build';
import type { Context } from './context';
import { valuesOf } from './expressions';
import type { CFunction } from './function';
import { libraryFunction } from './library';
import { addressOf, converted, integer, mapValue, NOTHING, type Value } from './value';

const HEAP = /^(malloc|calloc|realloc|free|aligned_alloc|posix_memalign|alloca|strdup)$/;

export function lowerCall(context: Context, node: SyntaxNode): Value {
  const { scope, world, code } = context;
  const callee = withoutParentheses(field(node, 'function'));
  const name = callee.text;
  const binding = callee.kind === 'identifier' ? scope.find(name) : undefined;
  const isByName = callee.kind === 'identifier' && (!binding || binding.kind === 'function');
  if (!isByName)
    refuse(node, binding?.kind === 'refused' ? binding.refusal.message : 'function pointers are not supported');
  const nodes = field(node, 'arguments').children;
  const checkCount = (count: number): void => {
    if (count !== nodes.length) refuse(node, `'${name}' takes ${count} ${count === 1 ? 'argument' : 'arguments'}`);
  };
  const defined = world.functionNamed(name);
  if (!defined) {
    const library = libraryFunction(name);
    if (!library)
      refuse(node, HEAP.test(name) ? `'${name}' uses the heap, which is not supported` : `'${name}' has no body here`);
    checkCount(library.parameters);
    return library.lower(context, valuesOf(context, nodes, node), node);
  }
  checkCount(defined.parameters.length);
  const values = valuesOf(context, nodes, node).map((value, at) =>
    converted(value, defined.parameters[at].type, nodes[at]),
  );
  if (code.purpose !== 'run' && code.purpose !== 'type') refuse(node, 'a call is not allowed here');
  return resultOf(context, defined, node, call(context, defined, values, node));
}

/** Gives the result, if it is an integer that the procedure itself returns. */
export function call(context: Context, callee: CFunction, values: readonly Value[], at: Span): Expression | undefined {
  const { world, code } = context;
  const runs = code.purpose === 'run';
  if (runs) world.reach(callee, code.owner);
  code.order.note({ callee });
  // Two structs may be in each other's way, so all scalars are evaluated before any struct is handed over.
  const hasRecords = values.some(({ kind }) => kind === 'record');
  const ready = hasRecords ? values.map((value) => mapValue(value, code.frozen)) : values;
  const passed = ready.flatMap((value, position): Expression[] => {
    const { incoming, carrier } = callee.parameters[position];
    if (value.kind === 'integer') return [value.value];
    if (value.kind === 'void') return refuse(at, 'this argument has no value');
    if (carrier) copyTyped(context, addressOf(carrier), value.address, value.type, at);
    else if (runs) world.include(incoming, value.address.targets);
    return carrier ? [] : [value.address.offset, value.address.object];
  });
  const site = code.site(at);
  const request = {
    callee: callee.procedureName,
    arguments: passed.map((value): Argument => ({ kind: 'value', value })),
    site,
  };
  const { result } = callee;
  if (result.kind !== 'integer' || callee.resultCarrier) return void code.emit({ kind: 'call', call: request, site });
  const target = code.temporary(result.scalar);
  code.assign(target, { kind: 'call', ...request, type: result.scalar }, at);
  return read(target, site);
}

/** A result is taken from its carrier at once, since the next call overwrites it. */
function resultOf(context: Context, callee: CFunction, node: SyntaxNode, returned: Expression | undefined): Value {
  const { code, world } = context;
  const { result, resultCarrier } = callee;
  if (result.kind === 'integer' && returned) return integer(returned, result);
  if (!resultCarrier) return NOTHING;
  const from = addressOf(resultCarrier);
  if (result.kind === 'integer' || result.kind === 'pointer')
    return mapValue(load(context, from, result, node).value, code.frozen);
  if (result.kind !== 'record') return NOTHING;
  if (!code.owner) return { kind: 'record', type: result, address: from };
  const copy = world.automatic(code.owner, node, `${callee.name}()`, result);
  copy.mayBeUnset = true;
  copy.visibility = 'internal';
  copyTyped(context, addressOf(copy), from, result, node);
  return { kind: 'record', type: result, address: addressOf(copy) };
}
