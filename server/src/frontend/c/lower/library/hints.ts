// The builtins that speak to the optimiser.
import { binary, constant, FALSE, keptIf, known, TRUE } from '../../../../ir/build';
import { U64 } from '../../../../ir/types';
import { truthOf } from '../value';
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
  __builtin_constant_p: routine(
    'int',
    ['any'],
    (call, value) => {
      if (value.kind === 'integer' && known(value.value) !== undefined) return TRUE;
      trustNoFolding(call);
      return FALSE;
    },
    { isPure: true, isUnevaluated: true },
  ),
  __builtin_object_size: objectSize,
  __builtin_dynamic_object_size: objectSize,
};

/** An optimiser that works a value out takes other code, which is meant only for values that are no secret. */
function trustNoFolding({ world, name }: Expansion): void {
  LibraryState.of(world).trusted.add(`${name} learns nothing from the optimiser`);
}
