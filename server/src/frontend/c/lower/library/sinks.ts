// Where formatted text goes: to every observer, or into memory.
import { binary, constant, convert, keptIf, known, offsetOf, sameObject, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { OFFSET, U64, U8 } from '../../../../ir/types';
import { advanced } from '../memory';
import type { Address } from '../value';
import { both, byteOf, forBase, isAmong, NIL, pick, printSpaces, type Printed, type Sink } from './conversions';
import { ZERO, type Expansion, type Register } from './expansion';
import { outputConversion, outputText, outputValue } from './outputs';

/**
 * Text is output byte by byte. An integer is output as its conversion and its value, which takes no division. With a
 * `*`, its digits and its padding follow, since those are all that the text shows of a width and a precision.
 */
export class ChannelSink implements Sink {
  /** Kept only if it is asked for. */
  readonly length?: Register;

  constructor(
    private readonly call: Expansion,
    private readonly channel: Expression,
    isCounted: boolean,
  ) {
    if (isCounted) this.length = call.register(ZERO);
  }

  text(byte: Expression): void {
    outputText(this.call, byte, this.channel);
    this.length?.set(binary(this.length.value, '+', 1));
  }

  character(byte: Expression): void {
    this.text(byte);
  }

  integer(printed: Printed): void {
    const { call, channel, length } = this;
    const { conversion, isNegative, magnitude } = printed;
    conversion.spell((each) => outputConversion(call, each, channel));
    call.when(
      isAmong(conversion.letter, 'di'),
      () => outputValue(call, convert(pick(isNegative, unary('-', magnitude), magnitude), OFFSET), channel),
      () => outputValue(call, magnitude, channel),
    );
    const counted = length && printed.layout();
    if (counted) length.set(binary(length.value, '+', convert(counted.length, U64)));
    call.when(conversion.hasStar, () => {
      const { digits, before, after } = counted ?? printed.layout();
      outputValue(call, digits, channel);
      outputValue(call, binary(before, '-', after), channel);
    });
  }
}

export class BufferSink implements Sink {
  /** Of the whole text, whether or not it fits. */
  readonly length: Register;
  private readonly room?: Expression;
  /** How many bytes of the buffer come before the first that the call reads. */
  private readonly unread: Register;
  private mayOverlap = false;

  constructor(
    private readonly call: Expansion,
    private readonly buffer: Address,
    private readonly size?: Expression,
  ) {
    this.length = call.register(ZERO);
    this.unread = call.register(constant(2n ** 64n - 1n, U64));
    this.room = size && call.kept(keptIf(binary(size, '!=', 0), binary(size, '-', 1)));
  }

  text(byte: Expression): void {
    this.put(this.length.value, byte);
    this.length.set(binary(this.length.value, '+', 1));
  }

  character(byte: Expression): void {
    this.show(byte);
    this.text(byte);
  }

  integer(printed: Printed): void {
    const { call, length } = this;
    const { conversion, isNegative, magnitude } = printed;
    this.show(pick(isNegative, unary('-', magnitude), magnitude));
    const { before, sign, hasPrefix, digits, isNil, after } = printed.layout();
    const isUpper = isAmong(conversion.letter, 'X');
    printSpaces(call, this, before);
    call.when(binary(sign, '!=', 0), () => this.text(convert(sign, U8)));
    call.when(hasPrefix, () =>
      [byteOf('0'), pick(isUpper, byteOf('X'), byteOf('x'))].forEach((each) => this.text(each)),
    );
    call.when(isNil, () => [...NIL].forEach((each) => this.text(byteOf(each))));
    const last = call.kept(binary(length.value, '+', convert(binary(digits, '-', 1), U64)));
    const rest = call.register(magnitude);
    forBase(call, conversion, (base) =>
      call.repeat(convert(digits, U64), (index) => {
        const digit = call.kept(
          convert(base === 10 ? binary(rest.value, '%', base) : binary(rest.value, '&', base - 1), U8),
        );
        rest.set(base === 10 ? binary(rest.value, '/', base) : binary(rest.value, '>>', Math.log2(base)));
        const letter = binary(pick(isUpper, byteOf('A'), byteOf('a')), '-', 10);
        const zero = base > 10 ? pick(binary(digit, '<', 10), byteOf('0'), letter) : byteOf('0');
        this.put(binary(last, '-', index), binary(digit, '+', zero));
      }),
    );
    length.set(binary(last, '+', 1));
    printSpaces(call, this, after);
  }

  noteSource({ pointer }: Address, size: () => Expression): void {
    const { call, buffer, unread } = this;
    const isSameObject = sameObject(pointer, buffer.pointer);
    if (known(isSameObject) === 0n) return;
    this.mayOverlap = true;
    call.when(isSameObject, () => {
      const read = call.kept(size());
      const gap = call.kept(convert(binary(offsetOf(pointer), '-', offsetOf(buffer.pointer)), U64));
      const first = call.kept(keptIf(binary(unary('-', gap), '>=', read), gap));
      unread.set(pick(both(binary(read, '!=', 0), binary(first, '<', unread.value)), first, unread.value));
    });
  }

  /** Ends the string. */
  finish(): void {
    const { call, buffer, size, room, length } = this;
    const endAt = (index: Expression) => (): void => {
      call.store(advanced(buffer, index), constant(0, U8));
      if (!this.mayOverlap) return;
      const message = `this '${call.name}' reads a string that overlaps what it writes`;
      call.requireDefined(binary(index, '<', this.unread.value), message);
    };
    if (!size || !room) return endAt(length.value)();
    call.observeArgument(size, 'size');
    call.when(binary(size, '!=', 0), () =>
      call.when(binary(length.value, '<', room), endAt(length.value), endAt(room)),
    );
  }

  private show(value: Expression): void {
    this.call.observe(value, `a value that '${this.call.name}' formats`);
  }

  private put(index: Expression, byte: Expression): void {
    const { call, buffer, room } = this;
    const store = (): void => call.store(advanced(buffer, index), byte);
    if (!room) store();
    else if (known(room) !== 0n) call.when(binary(index, '<', room), store);
  }
}
