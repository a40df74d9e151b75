// Text is seen when it is printed. A `FILE` holds it back, though, and `_exit` loses what it holds.
import { binary, constant, known, unary } from '../../../../ir/build';
import { EXIT_STATUS, STANDARD_ERROR, STANDARD_OUTPUT } from '../../../../ir/channels';
import type { Expression } from '../../../../ir/expression';
import type { Property } from '../../../../ir/program';
import { memoize } from '../../../../support/lookup';
import { INT } from '../../types/ctype';
import { startOf, type Address } from '../value';
import type { World } from '../world';
import { byteOf, pick } from './conversions';
import type { Expansion } from './expansion';
import { fixedChannel, outputText } from './outputs';
import { LibraryState } from './state';

const LOSS = '(buffered text is lost)';

const bits = (value: number): Expression => constant(value, INT.scalar);

/** One for `stdout`, none for `stderr`, and one for all other streams. */
function bitOf(channel: Expression): Expression {
  return pick(
    binary(channel, '==', STANDARD_OUTPUT),
    bits(1),
    pick(binary(channel, '==', STANDARD_ERROR), bits(0), bits(2)),
  );
}

/** The bits of the streams that hold text. Only a program that may lose some keeps them. */
function heldText({ world, at }: Expansion): Address | undefined {
  const { foreseen, objects } = LibraryState.of(world);
  if (!foreseen.has('buffers') || !foreseen.has('exits at once')) return undefined;
  const held = memoize(objects, 'buffered text', () => {
    const object = world.newObject('buffered text', INT, at);
    object.isInternal = true;
    return object;
  });
  return startOf(held);
}

/** Notes that a stream is printed to, and gives its channel back. */
export function buffered(call: Expansion, channel: Expression): Expression {
  LibraryState.of(call.world).habits.add(known(channel) === BigInt(STANDARD_ERROR) ? 'writes at once' : 'buffers');
  const held = heldText(call);
  if (held) call.store(held, binary(call.load(held, INT), '|', bitOf(channel)), INT);
  return channel;
}

/** Likewise for a descriptor. */
export function unbuffered({ world }: Expansion, channel: Expression): Expression {
  LibraryState.of(world).habits.add('writes at once').add('writes a descriptor');
  return channel;
}

export function flush(call: Expansion, isAll: Expression, channel: () => Expression): void {
  LibraryState.of(call.world).habits.add('flushes');
  const held = heldText(call);
  if (!held) return;
  const clearOne = (): void => call.store(held, binary(call.load(held, INT), '&', unary('~', bitOf(channel()))), INT);
  call.when(isAll, () => call.store(held, bits(0), INT), clearOne);
}

export function loseHeldText(call: Expansion): void {
  LibraryState.of(call.world).habits.add('exits at once');
  const held = heldText(call);
  if (!held) return;
  call.when(binary(call.load(held, INT), '!=', 0), () => {
    for (const each of LOSS) outputText(call, byteOf(each), fixedChannel(EXIT_STATUS));
  });
}

/** What a verdict assumes of the way that text takes. It needs none under `ct`, where two runs make the same calls. */
export function deliveryAssumptions(world: World, property: Property): string[] {
  if (property === 'ct') return [];
  const { habits } = LibraryState.of(world);
  const showsDelay = (['flushes', 'writes at once', 'exits at once', 'aborts'] as const).some((each) =>
    habits.has(each),
  );
  return [
    ...(habits.has('buffers') && showsDelay ? ['nobody sees when a buffer is flushed'] : []),
    ...(habits.has('writes a descriptor') ? ['nobody sees where one write ends and the next starts'] : []),
  ];
}
