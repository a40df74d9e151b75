// The builtins that speak to the optimiser.
import { binary, constant, FALSE, keptIf, known, knownObject, TRUE } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { NULL_OBJECT } from '../../../../ir/memory';
import { U64 } from '../../../../ir/types';
import { field, hasEffects, withoutParentheses } from '../../parse/nodes';
import { isString } from '../../types/literals';
import { readsVariable } from '../constants';
import { truthOf, type Value } from '../value';
import type { Expansion } from './expansion';
import { routine, type Library } from './signature';
import { LibraryState } from './state';

const objectSize = routine(
  'size_t',
  ['any', 'int'],
  (call, _, kind) => {
    trustNoFolding(call);
    return keptIf(binary(kind, '<', 2), constant(-1, U64));
  },
  { isPure: true, isUnevaluated: true },
);

export const HINTS: Library = {
  __builtin_expect: routine('long', ['long', 'any'], (_, value) => value, { isPure: true, firstHint: 1 }),
  __builtin_unpredictable: routine('long', ['long'], (_, value) => value, { isPure: true }),
  __builtin_unreachable: routine('void', [], (call) =>
    call.requireDefined(FALSE, 'this is reached, though it is declared unreachable'),
  ),
  __builtin_assume: routine(
    'void',
    ['any'],
    (call, value) => call.requireDefined(truthOf(value, call.at), 'what this tells the compiler to assume is false'),
    { firstHint: 0 },
  ),
  __builtin_assume_aligned: routine(
    'void *',
    ['void *', 'any'],
    (call, pointer) => {
      LibraryState.of(call.world).trusted.add(`${call.name} holds`);
      return pointer;
    },
    {
      optional: 1,
      firstHint: 1,
    },
  ),
  __builtin_prefetch: routine('void', ['void *'], (call, address) => call.observePointer(address), { optional: 2 }),
  __builtin_constant_p: routine('int', ['any'], isConstant, { isPure: true, isUnevaluated: true }),
  __builtin_object_size: objectSize,
  __builtin_dynamic_object_size: objectSize,
};

/** Compilers differ on what is fixed but no literal, such as a `const` variable or `"abc"[1]`. */
function isConstant(call: Expansion, value: Value): Expression {
  const operand = withoutParentheses(field(call.at, 'arguments').children[0]);
  if (isString(operand)) return TRUE;
  const isKnown =
    value.kind === 'integer'
      ? known(value.value) !== undefined
      : value.kind === 'pointer' && knownObject(value.address.pointer) === NULL_OBJECT;
  const hasVariable = readsVariable(call.context, operand);
  const mayDiffer = isKnown ? hasVariable : !hasVariable && !hasEffects(operand);
  if (mayDiffer && call.code.purpose === 'run') return call.choice(`${call.name} gives 1`);
  if (isKnown) return TRUE;
  trustNoFolding(call);
  return FALSE;
}

/** An optimiser that works a value out takes other code, which is meant only for values that are no secret. */
function trustNoFolding({ world, name }: Expansion): void {
  LibraryState.of(world).trusted.add(`${name} learns nothing from the optimiser`);
}
