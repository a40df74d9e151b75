// Pointers as integers, and back. Inside a function, an integer that is made from an address keeps its provenance: a
// pointer, and how far the integer is from that pointer's address. Any other integer points to nothing that is known.
import {
  addressOf,
  advance,
  binary,
  constant,
  convert,
  keptIf,
  known,
  knownObject,
  NULL,
  offsetOf,
  read,
  sameObject,
  unary,
} from '../../../ir/build';
import { operandsOf, type Expression, type Variable } from '../../../ir/expression';
import { NULL_OBJECT } from '../../../ir/memory';
import type { Statement } from '../../../ir/program';
import { forEachStatement, rewritten } from '../../../ir/statements';
import { OFFSET, POINTER, signedType, U64, unsignedType, type ScalarType } from '../../../ir/types';
import { memoize } from '../../../support/lookup';
import type { Span } from '../../../support/source';
import { Refusal, refuse } from '../refusal';
import { BYTE } from '../types/ctype';
import type { FunctionBuilder } from './builder';
import type { Context } from './context';
import { LibraryState } from './library/state';
import { noteCastToInteger } from './pointer-tests';

interface Provenance {
  readonly pointer: Expression;
  /** An `OFFSET`. It means nothing while the pointer is null. */
  readonly distance: Expression;
}

interface Cast {
  readonly value: Expression;
  readonly at: Span;
}

/** The most that a mask can take off an address, if it is to stay one. */
const MAX_MASKED = 2n ** 24n;

/** For each function, the temporaries that stand for casts to a pointer until its whole body is known. */
const pending = new WeakMap<FunctionBuilder, Map<Variable, Cast>>();

/** For a cast. Where a variable lies can show how deep the calls are, or how long an earlier array is. */
export function shownAddressIn(context: Context, pointer: Expression, at: Span): Expression {
  const { world, code } = context;
  const object = knownObject(pointer);
  if (code.purpose === 'run' && (object === undefined || world.objects.get(object)?.owner !== undefined))
    LibraryState.of(world).trusted.add('addresses of variables are public');
  // The integer may be compared with any other.
  code.order.compared.push([pointer, pointer]);
  return addressIn(context, pointer, at, true);
}

/** An address in a type that may be wider than a pointer. gcc extends it by its top bit, and clang with zeros. */
export function widened(context: Context, address: Expression, type: ScalarType, at: Span): Expression {
  const { code, world } = context;
  const bits = 8 * world.model.pointerSize;
  if (type.bits <= bits || code.purpose !== 'run') return address;
  const isHigh = binary(convert(address, signedType(bits)), '<', 0);
  if (known(isHigh) === 0n) return address;
  // Provenance keeps 64 bits of a distance, so a cast back could not drop these.
  if (bits < 64 && known(isHigh) === undefined) {
    LibraryState.of(world).trusted.add('a pointer is widened with zeros');
    return address;
  }
  const isExtended = binary(isHigh, '&', world.choice(context, at, 'a pointer is widened by its sign'));
  return binary(convert(address, type), '+', keptIf(isExtended, constant(-(2n ** BigInt(bits)), type)));
}

/** A `U64`. */
export function addressIn({ code, world, owner }: Context, given: Expression, at: Span, isCast = false): Expression {
  const object = knownObject(given);
  // The first is the usual way to write `offsetof`.
  if (object === NULL_OBJECT || (object !== undefined && object === world.integerPointee?.number))
    return convert(offsetOf(given), U64);
  if (code.purpose !== 'run' && code.purpose !== 'type') refuse(at, 'an address is not known before a run');
  const [pointer, target, site] = [code.simple(given), code.temporary(U64), code.site(at)];
  code.emit({ kind: 'locate', target, pointer, site });
  if (isCast) noteCastToInteger(target);
  if (object === undefined) owner?.noteKnowledge();
  if (object !== undefined || !world.integerPointee) return read(target, site);
  const wasInteger = sameObject(pointer, addressOf(world.integerPointee.number));
  const result = code.temporary(U64);
  const assign = (value: Expression) => (): void => code.assign(result, value, at);
  code.branch(wasInteger, at, assign(convert(offsetOf(pointer), U64)), assign(read(target, site)));
  return read(result, site);
}

export function pointerAt(context: Context, given: Expression, at: Span): Expression {
  const { code, world } = context;
  const value = code.frozen(convert(convert(given, world.model.pointerSize === 8 ? U64 : unsignedType(32)), U64));
  if (known(value) !== undefined) return known(value) === 0n ? NULL : madeUp(context, value, at);
  if (code.purpose !== 'run' && code.purpose !== 'type') refuse(at, 'an address is not known before a run');
  const target = code.temporary(POINTER);
  memoize(pending, code, () => new Map<Variable, Cast>()).set(target, { value, at });
  code.assign(target, NULL, at);
  return read(target, code.site(at));
}

/** Fills in the casts to a pointer in the finished body of a function. */
export function withPointersRecovered(context: Context, body: Statement[]): Statement[] {
  const { code, world } = context;
  const bits = 8 * world.model.pointerSize;
  const casts = pending.get(code);
  if (!casts) return body;
  const shadows = new Map<Variable, { pointer: Variable; distance: Variable }>();
  const shadowsOf = (variable: Variable): Provenance | undefined => {
    const own = shadows.get(variable);
    return own && { pointer: read(own.pointer, 0), distance: read(own.distance, 0) };
  };
  const provenanceAfter = (statement: Statement): Provenance | undefined => {
    if (statement.kind === 'locate') return { pointer: statement.pointer, distance: constant(0, OFFSET) };
    return statement.kind === 'assign' ? provenanceOf(statement.value, shadowsOf, bits) : undefined;
  };
  for (let count = -1; count < shadows.size;) {
    count = shadows.size;
    forEachStatement(body, (each) => {
      if (!('target' in each) || shadows.has(each.target) || !provenanceAfter(each)) return;
      const pointer = code.newLocal({
        name: `(pointer behind ${each.target.isInternal ? 'an address' : each.target.name})`,
        type: POINTER,
      });
      shadows.set(each.target, {
        pointer,
        distance: code.newLocal({ name: '$distance', type: OFFSET, isInternal: true }),
      });
    });
  }
  return rewritten(body, (each) => {
    if (!('target' in each)) return [each];
    const [cast, shadow, at] = [casts.get(each.target), shadows.get(each.target), code.sites[each.site]];
    if (cast) return code.capture(() => recover(context, each.target, cast, provenanceOf(cast.value, shadowsOf, bits)));
    if (!shadow) return [each];
    // They are worked out from what the target held before.
    const notes = code.capture(() => {
      const { pointer, distance } = provenanceAfter(each) ?? { pointer: NULL, distance: constant(0, OFFSET) };
      code.assign(shadow.distance, distance, at);
      code.assign(shadow.pointer, pointer, at);
    });
    return [...notes, each];
  });
}

function recover(context: Context, target: Variable, { value, at }: Cast, provenance?: Provenance): void {
  const { code } = context;
  const { pointer = NULL, distance = constant(0, OFFSET) } = provenance ?? {};
  const assign = (result: Expression) => (): void => code.assign(target, result, at);
  const fromInteger = (): void =>
    code.branch(binary(value, '==', 0), at, assign(NULL), assign(madeUp(context, value, at)));
  code.branch(sameObject(pointer, NULL), at, fromInteger, () => {
    code.requireSupport(
      binary(binary(value, '!=', 0), '|', binary(distance, '>', -MAX_MASKED)),
      'an address that a mask turns to 0 is not supported',
      at,
    );
    code.assign(target, advance(pointer, distance), at);
  });
}

/** A pointer that can be compared, and turned back into its integer, but not followed. */
function madeUp({ world }: Context, value: Expression, at: Span): Expression {
  if (!world.integerPointee) {
    world.integerPointee = world.newObject('(integer)', { kind: 'array', of: BYTE, length: 0 }, at);
    world.integerPointee.refusal = new Refusal(
      at,
      'following a pointer is not supported if it is made from an integer, other than an address that the same function took',
    );
  }
  return advance(addressOf(world.integerPointee.number), value);
}

function provenanceOf(
  value: Expression,
  ofVariable: (variable: Variable) => Provenance | undefined,
  bits: number,
): Provenance | undefined {
  if (value.type.bits < bits) return undefined;
  if (value.kind === 'read') return ofVariable(value.variable);
  const [first, second]: (Provenance | undefined)[] = operandsOf(value).map((each) =>
    provenanceOf(each, ofVariable, bits),
  );
  const source = first ?? second;
  if (!source || (value.kind !== 'convert' && value.kind !== 'binary')) return undefined;
  if (value.kind === 'convert') return source;
  const { operator, left, right } = value;
  const [own, other] = first ? [left, right] : [right, left];
  const moved = (sign: '+' | '-', by: Expression): Provenance => ({
    ...source,
    distance: binary(source.distance, sign, convert(convert(by, signedType(by.type.bits)), OFFSET)),
  });
  if (operator === '+') return moved('+', other);
  if (operator === '-') return first && !(second && right.kind !== 'binary') ? moved('-', other) : undefined;
  if (first && second) return undefined;
  if (operator === '|') return moved('+', binary(unary('~', own), '&', other));
  const mask = known(other);
  const isLowBits = mask !== undefined && mask >= 0n && mask < MAX_MASKED;
  return operator === '&' && !isLowBits ? moved('-', binary(own, '&', unary('~', other))) : undefined;
}
