// Reads the format of `printf`: here if it is a constant, and else with an interpreter that is written in the IR.
import { binary, constant, convert, FALSE, known, TRUE, unary } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL, OFFSET, U64, U8 } from '../../../../ir/types';
import { NO_FLOATS, NO_WIDE_STRINGS } from '../../unsupported-names';
import { INT } from '../../types/ctype';
import type { Address } from '../value';
import { both, byteOf, count, FLAGS, INTEGER_LETTERS, isAmong, pick, printConversion } from './conversions';
import type { Arguments, Conversion, Sink } from './conversions';
import { ZERO, type Expansion, type Register } from './expansion';

const MAX_LITERAL = 4096;
const MAX_WIDTH = 2 ** 31 - 1;
const PIECES = /%([-0+ #]*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|[hljztL]?)([^]?)|[^%]/g;
const SHORT_MODIFIERS: Readonly<Record<string, number>> = { hh: 1, h: 2, '': 4 };

export function printFormat(call: Expansion, format: Address, given: Arguments, sink: Sink): void {
  const literal = literalAt(call, format);
  if (literal === undefined) interpret(call, format, given, sink);
  else expand(call, literal, given, sink);
}

export function literalAt(call: Expansion, string: Address): string | undefined {
  for (let text = ''; text.length < MAX_LITERAL;) {
    let byte: bigint | undefined;
    call.code.capture(() => (byte = known(call.byteAt(string, text.length))));
    if (byte === undefined) break;
    if (byte === 0n) return text;
    text += String.fromCharCode(Number(byte));
  }
  return undefined;
}

function expand(call: Expansion, format: string, given: Arguments, sink: Sink): void {
  for (const [whole, flags, width, precision, modifier, letter] of format.matchAll(PIECES)) {
    if (flags === undefined || whole === '%%') {
      sink.text(byteOf(whole));
      continue;
    }
    const numberIn = (text: string): Expression =>
      text === '*' ? starArgument(call, given) : count(Math.min(Number(text), MAX_WIDTH + 1));
    const parts = {
      letter: count(letter.charCodeAt(0) || 0),
      flags: count([...flags].reduce((all, flag) => all | (1 << FLAGS.indexOf(flag)), 0)),
      width: numberIn(width),
      precision: precision === undefined ? count(-1) : numberIn(precision),
      bytes: count(SHORT_MODIFIERS[modifier] ?? sizeAfter(call, modifier)),
      hasStar: constant(Number(whole.includes('*')), BOOL),
      spell: (each: (character: Expression) => void) => [...whole].forEach((character) => each(byteOf(character))),
    };
    const conversion = checked(call, parts, constant(Number(modifier !== ''), BOOL));
    if (!`${INTEGER_LETTERS}cs`.includes(letter || '%')) return;
    printConversion(call, conversion, given, sink);
  }
}

function sizeAfter({ world: { model } }: Expansion, modifier: string): number {
  return modifier === 'l' ? model.longSize : modifier === 'z' || modifier === 't' ? model.pointerSize : 8;
}

function starArgument(call: Expansion, given: Arguments): Expression {
  const value = call.kept(convert(convert(given.integer(count(INT.size)), INT.scalar), OFFSET));
  call.observe(value, `a width or precision that '${call.name}' is given`);
  return value;
}

/** Refuses what is not supported, and gives a `%p` its size. */
function checked(call: Expansion, conversion: Conversion, hasModifier: Expression): Conversion {
  const { letter, width, precision, bytes, hasStar } = conversion;
  const refuseIf = (condition: Expression, message: string): void =>
    call.code.requireSupport(unary('!', condition), message, call.at);
  refuseIf(isAmong(letter, 'n'), "'%n' is not supported");
  refuseIf(isAmong(letter, 'aAeEfFgG'), `this format prints a 'double': ${NO_FLOATS}`);
  refuseIf(both(hasModifier, isAmong(letter, 'cs')), `this format has '%lc' or '%ls': ${NO_WIDE_STRINGS}`);
  refuseIf(isAmong(letter, '$'), "numbered arguments, as in '%1$d', are not supported");
  refuseIf(
    unary('!', isAmong(letter, `${INTEGER_LETTERS}cs`)),
    "this format has a conversion that is not supported: use one of 'diuoxXpcs'",
  );
  const isHuge = binary(binary(width, '>', MAX_WIDTH), '|', binary(precision, '>', MAX_WIDTH));
  refuseIf(both(unary('!', hasStar), isHuge), "a width or a precision that does not fit in an 'int' is not supported");
  return { ...conversion, bytes: call.kept(pick(isAmong(letter, 'p'), count(call.world.model.pointerSize), bytes)) };
}

/** The place that the interpreter has got to in a format, and the character there. */
class Cursor {
  private readonly index: Register;
  private readonly current: Register;

  constructor(
    private readonly call: Expansion,
    private readonly format: Address,
  ) {
    this.index = call.register(ZERO);
    this.current = call.register(convert(call.byteAt(format, 0), OFFSET));
  }

  get position(): Expression {
    return this.index.value;
  }

  get character(): Expression {
    return this.current.value;
  }

  step(): void {
    this.index.set(binary(this.position, '+', 1));
    this.current.set(this.call.byteAt(this.format, this.position));
  }

  /** If the character is one of these, passes it and does `then`. */
  accept(characters: string, then: () => void, otherwise?: () => void): void {
    const take = (): void => {
      this.step();
      then();
    };
    this.call.when(isAmong(this.character, characters), take, otherwise);
  }

  /** Steps after each turn. */
  while(condition: Expression, body: () => void): void {
    const { code, inside } = this.call;
    code.emitLoop(
      condition,
      inside,
      code.capture(body),
      code.capture(() => this.step()),
    );
  }
}

function interpret(call: Expansion, format: Address, given: Arguments, sink: Sink): void {
  const cursor = new Cursor(call, format);
  const printPlain = (): void => sink.text(convert(cursor.character, U8));
  const printNext = (): void => printConversion(call, readConversion(call, format, cursor, given), given, sink);
  cursor.while(binary(cursor.character, '!=', 0), () =>
    cursor.accept('%', () => call.when(isAmong(cursor.character, '%'), printPlain, printNext), printPlain),
  );
  sink.noteSource?.(format, () => binary(cursor.position, '+', 1));
}

/** The cursor goes from just after the `%` to the letter. */
function readConversion(call: Expansion, format: Address, cursor: Cursor, given: Arguments): Conversion {
  const { character } = cursor;
  const start = call.kept(binary(cursor.position, '-', 1));
  const [flags, width, precision, bytes] = [0, 0, -1, INT.size].map((initial) => call.register(count(initial)));
  const [hasStar, hasModifier] = [call.register(FALSE), call.register(FALSE)];
  const readNumber = (number: Register): void => {
    const readStar = (): void => {
      hasStar.set(TRUE);
      number.set(starArgument(call, given));
    };
    number.set(0);
    cursor.accept('*', readStar, () =>
      cursor.while(isAmong(character, '0123456789'), () => {
        const next = binary(binary(number.value, '*', 10), '+', binary(character, '-', '0'.charCodeAt(0)));
        number.set(pick(binary(number.value, '>', MAX_WIDTH), number.value, next));
      }),
    );
  };
  cursor.while(isAmong(character, FLAGS), () =>
    [...FLAGS].forEach((flag, bit) =>
      flags.set(binary(flags.value, '|', binary(convert(isAmong(character, flag), OFFSET), '<<', bit))),
    ),
  );
  readNumber(width);
  cursor.accept('.', () => readNumber(precision));
  hasModifier.set(isAmong(character, 'hljztL'));
  const setSize = (modifier: string) => (): void => bytes.set(SHORT_MODIFIERS[modifier] ?? sizeAfter(call, modifier));
  const doubled = (modifier: string) => (): void =>
    cursor.accept(modifier, setSize(modifier.repeat(2)), setSize(modifier));
  cursor.accept('h', doubled('h'), () =>
    cursor.accept('l', doubled('l'), () => cursor.accept('zt', setSize('z'), () => cursor.accept('jL', setSize('j')))),
  );
  const end = call.kept(binary(cursor.position, '+', constant(1, U64)));
  const parts = {
    letter: character,
    flags: flags.value,
    width: width.value,
    precision: precision.value,
    bytes: bytes.value,
    hasStar: hasStar.value,
    spell: (each: (character: Expression) => void) =>
      call.repeat(end, (index) => each(convert(call.byteAt(format, index), U8)), start),
  };
  return checked(call, parts, hasModifier.value);
}
