// `qsort` and `bsearch`, for every algorithm at once. Any of them may compare any two elements, and acts on nothing but
// the signs of the results. So each comparison is made and its sign observed, and what C leaves open among equal
// elements, or where the signs fit no order, is some function of those signs.
import { binary, constant, convert, FALSE, known, NULL, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL, U8 } from '../../../../ir/types';
import { refuse } from '../../refusal';
import { BYTE, INT } from '../../types/ctype';
import { advanced, begin } from '../memory';
import { asInteger, startOf, type Address, type Value } from '../value';
import { signOf } from './bytes';
import { ZERO, type Expansion } from './expansion';
import { routine, type Library } from './signature';
import { LibraryState } from './state';

export const SORTING: Library = {
  qsort: routine('void', ['void *', 'size_t', 'size_t', 'any'], (call, base, count, size, comparison) =>
    withCallbacks(call, () => sort(call, new Elements(call, base, size, comparison), count)),
  ),
  bsearch: routine(
    'void *',
    ['void *', 'void *', 'size_t', 'size_t', 'any'],
    (call, key, base, count, size, comparison) =>
      withCallbacks(call, () => search(call, new Elements(call, base, size, comparison), count, key)),
  ),
};

class Elements {
  constructor(
    private readonly call: Expansion,
    private readonly base: Address,
    readonly size: Expression,
    private readonly comparison: Value,
  ) {
    call.observeArgument(size, 'size');
  }

  at(index: Expression): Address {
    return advanced(this.base, binary(index, '*', this.size));
  }

  /** Gives -1, 0 or 1. */
  compare(...addresses: Address[]): Expression {
    const { call } = this;
    const values = addresses.map((address): Value => ({ kind: 'pointer', type: call.pointerType, address }));
    return call.kept(signOf(asInteger(call.invoke(this.comparison, values), call.at).value));
  }
}

/** How often they are made hangs on the algorithm, so they are noted, to be refused if they write anything. */
function withCallbacks<T>({ world, context: { owner }, code, name, at }: Expansion, work: () => T): T {
  const { trusted, callbacks } = LibraryState.of(world);
  const start = code.order.position;
  const result = work();
  const effects = code.order.since(start).filter((effect) => 'callee' in effect);
  if (owner) callbacks.set(at, { name, owner, effects });
  if (name.endsWith('qsort')) trusted.add('qsort only permutes the array, whatever the comparison gives');
  return result;
}

/** The choice adds nothing to a proof, but gives a search for a witness many stand-ins to try. */
function algorithmOf(call: Expansion, count: Expression): Expression {
  return call.opaque(`the algorithm of ${call.name}`, [count, call.draw(`the algorithm of ${call.title}`, U8)]);
}

/** A sorting network for insertion sort, which can leave equal elements in any order. */
function sort(call: Expansion, elements: Elements, count: Expression): void {
  const signs = call.register(algorithmOf(call, count));
  call.repeat(count, (first) =>
    call.repeat(count, (second) =>
      call.when(binary(first, '!=', second), () => {
        const sign = elements.compare(elements.at(first), elements.at(second));
        call.observe(sign, `a comparison that '${call.name}' branches on`);
        signs.set(call.opaque('the comparisons of qsort', [signs.value, sign]));
      }),
    ),
  );
  withSpareElement(call, elements.size, (spare) => {
    const network = (signAt: (left: Address, right: Address, place: Expression[]) => Expression): void =>
      call.repeat(count, (sorted) =>
        call.repeat(sorted, (step) => {
          const position = call.kept(binary(sorted, '-', step));
          const [left, right] = [binary(position, '-', 1), position].map((index) => elements.at(index));
          call.when(binary(signAt(left, right, [sorted, step]), '>', 0), () => {
            call.move(spare, left, elements.size);
            call.move(left, right, elements.size);
            call.move(right, spare, elements.size);
          });
        }),
      );
    const pick = (what: string, place: Expression[]): Expression =>
      binary(call.opaque(`the order that qsort gives to ${what}`, [signs.value, ...place]), '&', 1);
    network((left, right, place) => {
      const sign = call.register(elements.compare(left, right));
      call.when(binary(sign.value, '==', 0), () => sign.set(pick('equal elements', place)));
      return sign.value;
    });
    call.when(isDisordered(call, elements, count), () =>
      network((_left, _right, place) => pick('elements that have none', place)),
    );
  });
}

/** Whether any two elements compare otherwise than their places say, as when a subtraction wraps. */
function isDisordered(call: Expansion, elements: Elements, count: Expression): Expression {
  const result = call.register(FALSE);
  const compare = (...indices: Expression[]): Expression => elements.compare(...indices.map((at) => elements.at(at)));
  call.repeat(count, (last) => {
    const hasRisen = call.register(FALSE);
    call.repeat(last, (step) => {
      const next = call.kept(binary(last, '-', step));
      const first = call.kept(binary(next, '-', 1));
      hasRisen.set(binary(hasRisen.value, '|', binary(compare(first, next), '!=', 0)));
      const [up, down] = [compare(first, last), compare(last, first)];
      const isWrong = binary(
        binary(down, '!=', convert(hasRisen.value, down.type)),
        '|',
        binary(up, '!=', unary('-', down)),
      );
      result.set(binary(result.value, '|', isWrong));
    });
  });
  return result.value;
}

function withSpareElement(call: Expansion, size: Expression, work: (spare: Address) => void): void {
  const { world, context, code, at, site } = call;
  const owner = context.owner ?? refuse(at, 'a call is not allowed here');
  const length = known(size);
  const name = `(an element in ${call.name})`;
  const object = world.automatic(owner, at, name, { kind: 'array', of: BYTE, length: Number(length ?? 1) || 1 });
  object.isInternal = true;
  object.isDynamic = length === undefined;
  if (object.isDynamic) code.emit({ kind: 'allocate', object: object.number, size, site });
  else begin(context, object, at);
  work(startOf(object));
}

function search(call: Expansion, elements: Elements, count: Expression, key: Address): Address {
  const [last, matches, found] = [ZERO, ZERO, NULL].map((initial) => call.register(initial));
  const [previous, isUnsorted] = [constant(1, INT.scalar), FALSE].map((initial) => call.register(initial));
  call.repeat(count, (index) => {
    const sign = elements.compare(key, elements.at(index));
    call.observe(sign, `a comparison that '${call.name}' branches on`);
    isUnsorted.set(binary(isUnsorted.value, '|', binary(sign, '>', previous.value)));
    previous.set(sign);
    call.when(binary(sign, '==', 0), () => {
      last.set(index);
      matches.set(binary(matches.value, '+', 1));
      found.set(elements.at(index).pointer);
    });
  });
  call.when(binary(matches.value, '>', 1), () => {
    const algorithm = algorithmOf(call, count);
    call.repeat(count, (index) => {
      const isMatch = binary(binary(last.value, '-', index), '<', matches.value);
      const pick = call.opaque('which of equal elements bsearch finds', [algorithm, last.value, matches.value, index]);
      call.when(binary(isMatch, '&', convert(binary(pick, '&', 1), BOOL)), () => found.set(elements.at(index).pointer));
    });
  });
  // Where the signs are out of order, it may find any match, or none.
  call.when(binary(isUnsorted.value, '&', binary(matches.value, '>', 0)), () => {
    const signs = call.register(algorithmOf(call, count));
    const signAt = (index: Expression): Expression => elements.compare(key, elements.at(index));
    call.repeat(count, (index) => signs.set(call.opaque('the comparisons of bsearch', [signs.value, signAt(index)])));
    found.set(NULL);
    call.repeat(count, (index) => {
      const pick = convert(binary(call.opaque('what bsearch finds out of order', [signs.value, index]), '&', 1), BOOL);
      call.when(binary(binary(signAt(index), '==', 0), '&', pick), () => found.set(elements.at(index).pointer));
    });
  });
  return { pointer: found.value };
}
