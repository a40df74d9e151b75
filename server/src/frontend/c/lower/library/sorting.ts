// `qsort` and `bsearch`, for every algorithm at once. Any of them may compare any two elements, and acts on nothing but
// the signs of the results. So each comparison is made and its sign observed, and what C leaves open among equal
// elements is some function of those signs.
import { binary, convert, known, NULL } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL, U8 } from '../../../../ir/types';
import { refuse } from '../../refusal';
import { BYTE } from '../../types/ctype';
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
  ) {}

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
  trusted.add(name.endsWith('qsort') ? 'qsort is given a consistent order' : 'bsearch is given a sorted array');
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
  withSpareElement(call, elements.size, (spare) =>
    call.repeat(count, (sorted) =>
      call.repeat(sorted, (step) => {
        const position = call.kept(binary(sorted, '-', step));
        const [left, right] = [binary(position, '-', 1), position].map((index) => elements.at(index));
        const sign = call.register(elements.compare(left, right));
        call.when(binary(sign.value, '==', 0), () => {
          const order = call.opaque('the order that qsort gives to equal elements', [signs.value, sorted, step]);
          sign.set(binary(order, '&', 1));
        });
        call.when(binary(sign.value, '>', 0), () => {
          call.move(spare, left, elements.size);
          call.move(left, right, elements.size);
          call.move(right, spare, elements.size);
        });
      }),
    ),
  );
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
  call.repeat(count, (index) => {
    const sign = elements.compare(key, elements.at(index));
    call.observe(sign, `a comparison that '${call.name}' branches on`);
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
  return { pointer: found.value };
}
