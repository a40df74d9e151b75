// `str*`. Each stops at the first byte that decides its result, as a plain loop would.
import { binary, constant, convert, FALSE, known, NULL, offsetOf, sameObject, TRUE, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { U64, U8 } from '../../../../ir/types';
import { INT } from '../../types/ctype';
import { advanced } from '../memory';
import type { Address } from '../value';
import { differenceOrSign, isByte, pointerIf } from './bytes';
import { lookUp, lowerCase } from './characters';
import { ZERO, type Expansion } from './expansion';
import { routine, type Library } from './signature';

/** The length of a constant string is itself a constant, up to so many bytes. */
const MAX_FOLDED_LENGTH = 1024;

export const STRINGS: Library = {
  strlen: routine('size_t', ['char *'], lengthOf, { isPure: true }),
  strnlen: routine('size_t', ['char *', 'size_t'], lengthOf),
  strcmp: routine('int', ['char *', 'char *'], comparison(false)),
  strncmp: routine('int', ['char *', 'char *', 'size_t'], comparison(false)),
  strcasecmp: routine('int', ['char *', 'char *'], comparison(true)),
  strncasecmp: routine('int', ['char *', 'char *', 'size_t'], comparison(true)),
  strchr: routine('char *', ['char *', 'int'], (call, string, wanted) => {
    const end = firstOrEnd(call, string, wanted);
    return pointerIf(call, isByte(call.byteAt(end, 0), wanted), end);
  }),
  strchrnul: routine('char *', ['char *', 'int'], (call, string, wanted) => {
    call.observe(isByte(ZERO, wanted), `a branch inside '${call.name}'`);
    return firstOrEnd(call, string, wanted);
  }),
  strrchr: routine('char *', ['char *', 'int'], (call, string, wanted) => {
    const last = call.register(NULL);
    call.scan(string, undefined, (index) => {
      const byte = call.byteAt(string, index);
      call.when(isByte(byte, wanted), () => last.set(advanced(string, index).pointer));
      call.leaveIf(binary(byte, '==', 0));
    });
    return { pointer: last.value };
  }),
  strstr: routine('char *', ['char *', 'char *'], (call, string, wanted) => {
    const length = lengthOf(call, wanted);
    return search(call, string, lengthOf(call, string), wanted, length);
  }),
  memmem: routine('void *', ['void *', 'size_t', 'void *', 'size_t'], search),
  strspn: routine('size_t', ['char *', 'char *'], (call, string, set) => spanOf(call, string, set, true)),
  strcspn: routine('size_t', ['char *', 'char *'], (call, string, set) => spanOf(call, string, set, false)),
  strpbrk: routine('char *', ['char *', 'char *'], (call, string, set) => {
    const end = advanced(string, spanOf(call, string, set, false));
    return pointerIf(call, binary(call.byteAt(end, 0), '!=', 0), end);
  }),
  strcpy: routine('char *', ['char *', 'char *'], (call, to, from) => {
    copyString(call, to, from);
    return to;
  }),
  stpcpy: routine('char *', ['char *', 'char *'], copyString),
  strncpy: routine('char *', ['char *', 'char *', 'size_t'], (call, to, from, size) => {
    copyPadded(call, to, from, size);
    return to;
  }),
  stpncpy: routine('char *', ['char *', 'char *', 'size_t'], copyPadded),
  strcat: routine('char *', ['char *', 'char *'], append),
  strncat: routine('char *', ['char *', 'char *', 'size_t'], append),
  strlcpy: routine('size_t', ['char *', 'char *', 'size_t'], copyWithin),
  strlcat: routine('size_t', ['char *', 'char *', 'size_t'], (call, to, from, size) => {
    const used = lengthOf(call, to, size);
    return binary(used, '+', copyWithin(call, advanced(to, used), from, call.kept(binary(size, '-', used))));
  }),
};

export function lengthOf(call: Expansion, string: Address, limit?: Expression): Expression {
  call.observeArgument(limit, 'limit');
  const folded = limit ? undefined : constantLength(call, string);
  return folded ?? call.scan(string, limit, (index) => call.leaveIf(binary(call.byteAt(string, index), '==', 0)));
}

/** In one loop, so that abstract interpretation need not relate a length to the string that has it. Gives the length. */
export function forEachByte(
  call: Expansion,
  string: Address,
  limit: Expression | undefined,
  each: (byte: Expression) => void,
): Expression {
  call.observeArgument(limit, 'limit');
  const folded = limit ? undefined : constantLength(call, string);
  if (folded) call.repeat(folded, (index) => each(convert(call.byteAt(string, index), U8)));
  return (
    folded ??
    call.scan(string, limit, (index) => {
      const byte = call.kept(convert(call.byteAt(string, index), U8));
      call.leaveIf(binary(byte, '==', 0));
      each(byte);
    })
  );
}

function constantLength(call: Expansion, string: Address): Expression | undefined {
  for (let length = 0; length < MAX_FOLDED_LENGTH; length++) {
    let byte: bigint | undefined;
    call.code.capture(() => (byte = known(call.byteAt(string, length))));
    if (byte === undefined) break;
    if (byte === 0n) return constant(length, U64);
  }
  return undefined;
}

/** How many bytes at the start of a string are in the set, or are not. Libraries make a table of the set. */
export function spanOf(call: Expansion, string: Address, set: Address, isInside: boolean): Expression {
  const size = lengthOf(call, set);
  call.repeat(size, (index) => call.observeIndex(call.byteAt(set, index)));
  return call.scan(string, undefined, (position) => {
    const byte = call.byteAt(string, position);
    call.observeIndex(byte);
    const isMember = call.register(FALSE);
    call.repeat(size, (index) => isMember.set(binary(isMember.value, '|', isByte(call.byteAt(set, index), byte))));
    call.leaveIf(isInside ? unary('!', isMember.value) : binary(isMember.value, '|', binary(byte, '==', 0)));
  });
}

function comparison(ignoresCase: boolean) {
  return (call: Expansion, first: Address, second: Address, limit?: Expression): Expression => {
    call.observeArgument(limit, 'limit');
    const difference = call.register(constant(0, INT.scalar));
    call.scan(first, limit, (index) => {
      const [left, right] = [first, second]
        .map((string) => call.byteAt(string, index))
        .map((byte) => (ignoresCase ? call.kept(lowerCase(lookUp(call, byte))) : byte));
      // Either end stops it. To test both lets abstract interpretation see that.
      const isAtEnd = binary(binary(left, '==', 0), '|', binary(right, '==', 0));
      call.leaveIf(binary(binary(left, '!=', right), '|', isAtEnd), () => difference.set(binary(left, '-', right)));
    });
    return differenceOrSign(call, difference.value);
  };
}

function firstOrEnd(call: Expansion, string: Address, wanted: Expression): Address {
  const position = call.scan(string, undefined, (index) => {
    const byte = call.byteAt(string, index);
    call.leaveIf(binary(isByte(byte, wanted), '|', binary(byte, '==', 0)));
  });
  return advanced(string, position);
}

/** Libraries skip ahead by a table that they index with bytes of both. */
function search(call: Expansion, bytes: Address, size: Expression, wanted: Address, length: Expression): Address {
  for (const [range, count] of [[wanted, length] as const, [bytes, size] as const])
    call.scan(range, count, (index) => call.observeIndex(call.byteAt(range, index)));
  const found = call.register(NULL);
  call.when(binary(length, '<=', size), () =>
    call.scan(bytes, undefined, (start) => {
      call.leaveIf(binary(start, '>', binary(size, '-', length)));
      const isMatch = call.register(TRUE);
      const here = advanced(bytes, start);
      call.scan(wanted, length, (index) =>
        call.leaveIf(binary(call.byteAt(here, index), '!=', call.byteAt(wanted, index)), () => isMatch.set(0)),
      );
      call.leaveIf(isMatch.value, () => found.set(here.pointer));
    }),
  );
  return { pointer: found.value };
}

/** Gives the end of the copy. */
function copyString(call: Expansion, to: Address, from: Address, limit?: Expression): Address {
  const length = lengthOf(call, from, limit);
  return copyTerminated(call, to, from, length, bytesRead(length, limit));
}

/** The terminator is read unless the limit comes first. */
function bytesRead(length: Expression, limit?: Expression): Expression {
  return binary(length, '+', limit ? convert(binary(length, '<', limit), U64) : 1);
}

function copyTerminated(call: Expansion, to: Address, from: Address, length: Expression, read: Expression): Address {
  const end = advanced(to, length);
  call.move(to, from, length);
  call.store(end, ZERO);
  requireApart(call, to, binary(length, '+', 1), from, read);
  return end;
}

function copyPadded(call: Expansion, to: Address, from: Address, size: Expression): Address {
  const length = lengthOf(call, from, size);
  const end = advanced(to, length);
  call.move(to, from, length);
  call.fill(end, ZERO, binary(size, '-', length));
  requireApart(call, to, size, from, bytesRead(length, size));
  return end;
}

function requireApart(call: Expansion, to: Address, written: Expression, from: Address, read: Expression): void {
  const isSameObject = sameObject(to.pointer, from.pointer);
  if (known(isSameObject) === 0n) return;
  const gap = convert(binary(offsetOf(to.pointer), '-', offsetOf(from.pointer)), U64);
  const isNear = binary(binary(gap, '<', read), '|', binary(unary('-', gap), '<', written));
  const overlaps = binary(isSameObject, '&', binary(isNear, '&', binary(read, '!=', 0)));
  call.requireDefined(unary('!', overlaps), `this '${call.name}' copies between ranges that overlap`);
}

function append(call: Expansion, to: Address, from: Address, limit?: Expression): Address {
  copyString(call, advanced(to, lengthOf(call, to)), from, limit);
  return to;
}

/** Gives the length of the whole source. */
function copyWithin(call: Expansion, to: Address, from: Address, size: Expression): Expression {
  call.observeArgument(size, 'size');
  const length = lengthOf(call, from);
  const read = bytesRead(length);
  call.when(
    binary(length, '<', size),
    () => copyTerminated(call, to, from, length, read),
    () => call.when(binary(size, '!=', 0), () => copyTerminated(call, to, from, call.kept(binary(size, '-', 1)), read)),
  );
  return length;
}
