// What prints and sends. A call may fail, which is public; what it was given is output all the same.
import { addressOf, binary, constant, convert, known, NULL, sameObject, unary } from '../../../../ir/build';
import { OTHER_FILE, OTHER_FILE_MASK, STANDARD_ERROR, STANDARD_OUTPUT, SYSTEM_LOG } from '../../../../ir/channels';
import type { Expression } from '../../../../ir/expression';
import { OFFSET, U64, U8 } from '../../../../ir/types';
import { NULL_ACCESS } from '../../../../ir/access';
import { memoize } from '../../../../support/lookup';
import type { CObject } from '../../objects/object';
import { Refusal } from '../../refusal';
import { BYTE, INT } from '../../types/ctype';
import { addressIn } from '../addresses';
import { isDiscarded } from '../context';
import { asPointer, isNull, startOf, type Address, type Value } from '../value';
import { packed } from '../variadic';
import { withRestOfList } from './arguments';
import { buffered, flush, unbuffered } from './buffering';
import { byteOf, pick, type Sink } from './conversions';
import { errnoAddress, mayFailUnnoticed, unlessFailing } from './errno';
import { ZERO, type Expansion } from './expansion';
import { GivenArguments, SlotArguments } from './format-arguments';
import { literalAt, printFormat } from './formats';
import { descriptorChannel, fixedChannel, outputBytes, outputConversion, outputText, outputValue } from './outputs';
import { routine, routineWithRest, type Library, type LibraryFunction } from './signature';
import { BufferSink, ChannelSink } from './sinks';
import { LibraryState } from './state';
import { forEachByte, lengthOf } from './strings';

/** Follows each datagram and each entry of the log. No byte has this value. */
const END_OF_MESSAGE = constant(-1, INT.scalar);
const STREAMS = { stdin: 0, stdout: STANDARD_OUTPUT, stderr: STANDARD_ERROR };

/** Sends a format with its arguments to a sink. */
type Print = (sink: Sink) => void;
/** Makes that of the arguments from the format on. */
type Source = (call: Expansion, format: Address, rest: readonly Value[]) => Print;

const fromCall: Source = (call, format, rest) => (sink) => {
  const { context, at } = call;
  if (literalAt(call, format) !== undefined) return printFormat(call, format, new GivenArguments(call, rest), sink);
  const { address } = asPointer(packed(context, rest, at, []), at);
  printFormat(call, format, new SlotArguments(call, address, ZERO), sink);
};

const fromList: Source =
  (call, format, [list]) =>
  (sink) =>
    withRestOfList(call, list, (slots, position) => {
      const given = new SlotArguments(call, slots, position);
      printFormat(call, format, given, sink);
      return given.reached;
    });

/** `prefix` is `v` for those that take a `va_list`. */
function family(prefix: string, source: Source): Library {
  const optional = prefix ? 1 : Infinity;
  const functions: Record<string, LibraryFunction> = {
    printf: routineWithRest(
      'int',
      ['char *'],
      (call, rest, format) => printTo(call, buffered(call, fixedChannel(STANDARD_OUTPUT)), source(call, format, rest)),
      optional,
    ),
    fprintf: routineWithRest(
      'int',
      ['void *', 'char *'],
      (call, rest, file, format) => printTo(call, buffered(call, fileChannel(call, file)), source(call, format, rest)),
      optional,
    ),
    dprintf: routineWithRest(
      'int',
      ['int', 'char *'],
      (call, rest, descriptor, format) =>
        printTo(call, unbuffered(call, descriptorChannel(call, descriptor)), source(call, format, rest)),
      optional,
    ),
    sprintf: routineWithRest(
      'int',
      ['char *', 'char *'],
      (call, rest, buffer, format) => printInto(new BufferSink(call, buffer), source(call, format, rest)),
      optional,
    ),
    snprintf: routineWithRest(
      'int',
      ['char *', 'size_t', 'char *'],
      (call, rest, buffer, size, format) => printInto(new BufferSink(call, buffer, size), source(call, format, rest)),
      optional,
    ),
    syslog: routineWithRest(
      'void',
      ['int', 'char *'],
      (call, rest, priority, format) => {
        const channel = fixedChannel(SYSTEM_LOG);
        call.observeArgument(priority, 'priority');
        outputValue(call, priority, channel);
        source(call, format, rest)(new ChannelSink(call, channel, false));
        outputValue(call, END_OF_MESSAGE, channel);
        mayFailUnnoticed(call);
      },
      optional,
    ),
  };
  return Object.fromEntries(Object.entries(functions).map(([name, each]) => [prefix + name, each]));
}

const fputc = routine('int', ['int', 'void *'], (call, character, file) =>
  putCharacter(call, character, buffered(call, fileChannel(call, file))),
);
const putchar = routine('int', ['int'], (call, character) =>
  putCharacter(call, character, buffered(call, fixedChannel(STANDARD_OUTPUT))),
);
const fputs = routine('int', ['char *', 'void *'], (call, string, file) => {
  const channel = buffered(call, fileChannel(call, file));
  forEachByte(call, string, undefined, (byte) => outputText(call, byte, channel));
  return resultOf(call, () => constant(1, INT.scalar));
});
const fwrite = routine('size_t', ['void *', 'size_t', 'size_t', 'void *'], (call, items, size, count, file) => {
  const channel = buffered(call, fileChannel(call, file));
  call.observeArgument(size, 'size');
  const length = call.kept(binary(size, '*', count));
  outputBytes(call, items, length, channel);
  if (isDiscarded(call.context, call.at)) return resultOf(call, () => count);
  const written = call.kept(resultOf(call, () => count));
  const fewer = call.draw(`items after which ${call.title} stops`, U64);
  const partial = pick(binary(fewer, '<', count), fewer, ZERO);
  return pick(binary(length, '==', 0), ZERO, pick(binary(written, '<', 0), partial, count));
});

export const PRINTING: Library = {
  ...family('', fromCall),
  ...family('v', fromList),
  ...Object.fromEntries(
    Object.entries({ fputc, putc: fputc, putchar, fputs, fwrite }).flatMap(([name, each]) => [
      [name, each],
      [`${name}_unlocked`, each],
    ]),
  ),
  puts: routine('int', ['char *'], (call, string) => {
    const channel = buffered(call, fixedChannel(STANDARD_OUTPUT));
    const length = forEachByte(call, string, undefined, (byte) => outputText(call, byte, channel));
    outputText(call, byteOf('\n'), channel);
    return resultOf(call, () => binary(length, '+', 1));
  }),
  perror: routine('void', ['char *'], printError),
  fflush: routine('int', ['void *'], (call, file) => {
    call.observePointer(file);
    flush(call, isNull(file.pointer), () => fileChannel(call, file));
    return resultOf(call, () => ZERO);
  }),
  write: routine('ssize_t', ['int', 'void *', 'size_t'], (call, descriptor, bytes, length) => {
    outputBytes(call, bytes, length, unbuffered(call, descriptorChannel(call, descriptor)));
    return bytesSent(call, length);
  }),
  send: routine('ssize_t', ['int', 'void *', 'size_t', 'int'], (call, socket, bytes, length, flags) => {
    const channel = descriptorChannel(call, socket);
    outputBytes(call, bytes, length, channel);
    outputValue(call, END_OF_MESSAGE, channel);
    call.observeArgument(flags, 'flags');
    outputValue(call, flags, channel);
    return bytesSent(call, length);
  }),
  ...Object.fromEntries(
    Object.keys(STREAMS).map((name) => [
      `__twinrun_${name}`,
      routine('void *', [], (call) => startOf(streamObject(call, name)), { isPure: true }),
    ]),
  ),
};

function printTo(call: Expansion, channel: Expression, print: Print): Expression {
  const sink = new ChannelSink(call, channel, !isDiscarded(call.context, call.at));
  print(sink);
  return resultOf(call, () => sink.length?.value ?? ZERO);
}

function printInto(sink: BufferSink, print: Print): Expression {
  print(sink);
  sink.finish();
  return sink.length.value;
}

function putCharacter(call: Expansion, character: Expression, channel: Expression): Expression {
  const byte = convert(character, U8);
  outputText(call, byte, channel);
  return resultOf(call, () => byte);
}

/** The message of an error is output as `%m` and its number. */
function printError(call: Expansion, prefix: Address): void {
  const channel = buffered(call, fixedChannel(STANDARD_ERROR));
  const error = call.load(errnoAddress(call), INT);
  const print = (text: string): void => [...text].forEach((each) => outputText(call, byteOf(each), channel));
  call.when(unary('!', isNull(prefix.pointer)), () => {
    const length = call.kept(lengthOf(call, prefix));
    outputBytes(call, prefix, length, channel);
    call.when(binary(length, '!=', 0), () => print(': '));
  });
  for (const each of '%m') outputConversion(call, byteOf(each), channel);
  outputValue(call, error, channel);
  print('\n');
  mayFailUnnoticed(call);
}

/** An `OFFSET`. */
function resultOf(call: Expansion, success: () => Expression): Expression {
  if (!isDiscarded(call.context, call.at)) return unlessFailing(call, call.fails(), success);
  mayFailUnnoticed(call);
  return constant(0, OFFSET);
}

function bytesSent(call: Expansion, length: Expression): Expression {
  return resultOf(call, () => {
    const sent = call.register(length);
    const short = call.draw(`bytes after which ${call.title} stops`, U64);
    call.when(binary(short, '>', 0), () => call.when(binary(short, '<', length), () => sent.set(short)));
    return sent.value;
  });
}

function streamObject({ world, at }: Expansion, name: string): CObject {
  return memoize(LibraryState.of(world).objects, name, () => {
    const object = world.newObject(name, BYTE, at);
    object.isInternal = true;
    object.refusal = new Refusal(at, "what a 'FILE' holds is not known");
    return object;
  });
}

function fileChannel(call: Expansion, { pointer }: Address): Expression {
  const { code, context, at } = call;
  code.require(unary('!', sameObject(pointer, NULL)), NULL_ACCESS, at);
  const isStream = (name: string): Expression => sameObject(pointer, addressOf(streamObject(call, name).number));
  for (const [name, descriptor] of Object.entries(STREAMS)) if (known(isStream(name))) return fixedChannel(descriptor);
  const chosen = call.register(fixedChannel(STANDARD_OUTPUT));
  const setOther = (): void => {
    const address = convert(addressIn(context, pointer, at), INT.scalar);
    chosen.set(binary(binary(address, '&', OTHER_FILE_MASK), '|', OTHER_FILE));
  };
  call.when(unary('!', isStream('stdout')), () =>
    call.when(isStream('stderr'), () => chosen.set(STANDARD_ERROR), setOther),
  );
  return chosen.value;
}
