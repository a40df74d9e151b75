// The system's random generators. What they give is a fresh secret; whether they fail is public.
import { binary, constant } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { OFFSET, U64, U8 } from '../../../../ir/types';
import { INT, UNSIGNED } from '../../types/ctype';
import { advanced } from '../memory';
import { integer, NOTHING, type Address, type Value } from '../value';
import { unlessFailing } from './errno';
import type { Expansion } from './expansion';
import { prototypeOf } from './prototype';
import { routine, type Library } from './signature';
import { LibraryState } from './state';

/** Linux gives up to so many bytes in one piece, unless it is asked for `GRND_RANDOM`. */
const WHOLE_REQUEST = 256;
const GRND_RANDOM = 2;

export const RANDOM: Library = {
  getrandom: routine('ssize_t', ['void *', 'size_t', 'unsigned int'], (call, buffer, length, flags) =>
    unlessFailing(call, call.fails(), () => {
      call.observeArgument(flags, 'flags');
      const count = call.register(length);
      call.when(
        binary(binary(length, '>', WHOLE_REQUEST), '|', binary(binary(flags, '&', GRND_RANDOM), '!=', 0)),
        () => {
          const short = call.draw(`bytes after which ${call.title} stops`, U64);
          call.when(binary(binary(short, '>', 0), '&', binary(short, '<', length)), () => count.set(short));
        },
      );
      fillWithSecrets(call, buffer, count.value);
      return count.value;
    }),
  ),
  getentropy: routine('int', ['void *', 'size_t'], (call, buffer, length) =>
    unlessFailing(call, binary(call.fails(), '|', binary(length, '>', WHOLE_REQUEST)), () =>
      fillWithSecrets(call, buffer, length),
    ),
  ),
  arc4random_buf: routine('void', ['void *', 'size_t'], fillWithSecrets),
  arc4random: routine('unsigned int', [], (call) => call.draw(call.title, UNSIGNED.scalar, call.topLevel)),
  randombytes: routine('any', ['void *', 'unsigned long long'], randomBytes),
};

/** No standard has it. Where it is declared with a result, that is 0 unless it fails. */
function randomBytes(call: Expansion, buffer: Address, length: Expression): Value {
  LibraryState.of(call.world).trusted.add(`${call.name} gives fresh secrets`);
  const type = prototypeOf(call.world, call.world.files.at(call.at), call.name)?.result ?? INT;
  const fill = (): Expression => fillWithSecrets(call, buffer, length);
  if (type.kind === 'integer') return integer(unlessFailing(call, call.fails(), fill), type);
  fill();
  return NOTHING;
}

/** Gives 0. */
function fillWithSecrets(call: Expansion, buffer: Address, length: Expression): Expression {
  call.repeat(length, (index) => call.store(advanced(buffer, index), call.draw(call.title, U8, call.topLevel)));
  return constant(0, OFFSET);
}
