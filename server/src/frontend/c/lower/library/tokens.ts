// The functions that cut a string into tokens.
import { binary, NULL, unary } from '../../../../ir/build';
import { memoize } from '../../../../support/lookup';
import { advanced } from '../memory';
import { isNull, startOf, type Address } from '../value';
import { ZERO, type Expansion } from './expansion';
import { routine, type Library } from './signature';
import { LibraryState } from './state';
import { spanOf } from './strings';

export const TOKENS: Library = {
  strtok_r: routine('char *', ['char *', 'char *', 'void *'], nextToken),
  strtok: routine('char *', ['char *', 'char *'], (call, string, separators) => {
    const { world, code, at } = call;
    const rest = memoize(LibraryState.of(world).objects, 'strtok', () =>
      world.newObject('(the rest of the string of strtok)', call.pointerType, at),
    );
    call.when(isNull(string.pointer), () => {
      const isKnown = unary('!', isNull(call.loadPointer(startOf(rest)).pointer));
      code.requireSupport(isKnown, "'strtok' goes on with a string that it was given before the checked call", at);
    });
    return nextToken(call, string, separators, startOf(rest));
  }),
  strsep: routine('char *', ['void *', 'char *'], (call, rest, separators) => {
    const token = call.loadPointer(rest);
    call.when(unary('!', isNull(token.pointer)), () => cut(call, token, separators, rest, () => ({ pointer: NULL })));
    return token;
  }),
};

function nextToken(call: Expansion, string: Address, separators: Address, rest: Address): Address {
  const [start, result] = [call.register(string.pointer), call.register(NULL)];
  call.when(isNull(string.pointer), () => start.set(call.loadPointer(rest).pointer));
  const blanks = spanOf(call, { pointer: start.value }, separators, true);
  const token = { pointer: call.kept(advanced({ pointer: start.value }, blanks).pointer) };
  call.when(
    binary(call.byteAt(token, 0), '==', 0),
    () => call.storePointer(rest, token),
    () => {
      cut(call, token, separators, rest, (end) => end);
      result.set(token.pointer);
    },
  );
  return { pointer: result.value };
}

/** Ends the token, and stores where the next may start. `afterLast` gives that if the string ends here. */
function cut(
  call: Expansion,
  token: Address,
  separators: Address,
  rest: Address,
  afterLast: (end: Address) => Address,
): void {
  const end = advanced(token, spanOf(call, token, separators, false));
  call.when(
    binary(call.byteAt(end, 0), '==', 0),
    () => call.storePointer(rest, afterLast(end)),
    () => {
      call.store(end, ZERO);
      call.storePointer(rest, advanced(end, 1));
    },
  );
}
