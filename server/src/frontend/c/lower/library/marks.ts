// What marks memory as secret, revealed or output: the requests of valgrind and MemorySanitizer.
import { binary, constant, known, knownObject } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL } from '../../../../ir/types';
import type { SyntaxNode } from '../../../syntax/node';
import { field } from '../../parse/nodes';
import {
  BOOLEAN,
  BYTE,
  innermostElement,
  pointerTo,
  sizeOfType,
  type CType,
  type IntegerType,
} from '../../types/ctype';
import { withGhostReads } from '../ghost';
import { advanced } from '../memory';
import { asPointer, converted, type PointerValue, type Value } from '../value';
import { pick } from './conversions';
import type { Expansion } from './expansion';
import { outputBytes } from './outputs';
import { routine, type Library, type LibraryFunction } from './signature';
import { LibraryState } from './state';
import { lengthOf } from './strings';

const MAX_NAME = 40;

type Mark = (call: Expansion, bytes: PointerValue, length: Expression) => void;

export const markSecret: Mark = (call, bytes, length) => {
  const { world, context, at } = call;
  const { address } = bytes;
  world.markedConstants.mark(address.pointer);
  const draw = (type: IntegerType, name: string, end: Expression, first?: Expression): void => {
    const kind = { type: type.scalar, level: call.topLevel, isMark: true };
    const stream = world.stream(context, at, `${name} at line ${call.line}`, kind);
    const store = (index: Expression): void =>
      call.store({ ...advanced(address, index), isInitialisation: true }, call.drawFrom(stream, type.scalar), type);
    call.repeat(end, store, first);
  };
  const name = nameOfMarked(call);
  if (!holdsBools(bytes.type.to)) return draw(BYTE, name, length);
  const bools = boolsAt(call, bytes, length);
  if (bools === undefined || (known(length) ?? Infinity) <= bools) return draw(BOOLEAN, name, length);
  const end = constant(bools, length.type);
  draw(BOOLEAN, name, call.kept(pick(binary(length, '<', end), length, end)));
  draw(BYTE, `what follows ${name}`, length, end);
};

function holdsBools(type: CType): boolean {
  const element = innermostElement(type);
  return element.kind === 'integer' && element.scalar === BOOL;
}

/** How many bytes from a `bool *` on are bools, or undefined for all. A mark may run on into the members that follow. */
function boolsAt(
  call: Expansion,
  { type, address, length: elements }: PointerValue,
  length: Expression,
): number | undefined {
  const { world, at } = call;
  const object = world.objects.get(knownObject(address.pointer) ?? NaN);
  if (known(length) === 1n || (object && holdsBools(object.type))) return undefined;
  if (typeof elements === 'number') return elements * sizeOfType(type.to, at);
  if (markedNode(at).kind === 'field_expression' && isAddressTaken(at)) return sizeOfType(type.to, at);
  LibraryState.of(world).trusted.add(`only bools are marked at line ${call.line}`);
  return undefined;
}

export const markRevealed: Mark = (call, { address }, length) =>
  call.code.emit({ kind: 'disclose', from: call.range(address, length, false), length, site: call.site });

export const markOutput: Mark = (call, { address }, length) => outputBytes(call, address, length);

function request(mark: Mark): LibraryFunction {
  return routine('void', ['any', 'size_t'], (call, pointer, length) => {
    if (known(length) !== 0n)
      withGhostReads(call.context, () => mark(call, pointerIn(call, pointer), call.kept(length)));
  });
}

const ignored = (parameters: readonly 'any'[]): LibraryFunction => routine('void', parameters, () => undefined);

export const MARKS: Library = {
  __twinrun_secret: request(markSecret),
  __twinrun_reveal: request(markRevealed),
  __twinrun_output: request(markOutput),
  __msan_poison: request(markSecret),
  __msan_allocated_memory: request(markSecret),
  __msan_unpoison: request(markRevealed),
  __msan_check_mem_is_initialized: request(markOutput),
  __msan_unpoison_string: routine('void', ['any'], (call, given) => {
    const string = pointerIn(call, given);
    withGhostReads(call.context, () =>
      markRevealed(call, string, call.kept(binary(lengthOf(call, string.address), '+', 1))),
    );
  }),
  __msan_set_keep_going: ignored(['any']),
  __msan_set_origin: ignored(['any', 'any', 'any']),
  __msan_scoped_disable_interceptor_checks: ignored([]),
  __msan_scoped_enable_interceptor_checks: ignored([]),
};

function pointerIn({ world, at }: Expansion, value: Value): PointerValue {
  return asPointer(value.kind === 'pointer' ? value : converted(value, pointerTo(BYTE, world.model), at), at);
}

/** The call's first argument, and what is left of it as each cast and `&` is taken off. */
function layersOfMarked(call: SyntaxNode): SyntaxNode[] {
  const layers: SyntaxNode[] = [];
  for (let node = field(call, 'arguments').children[0]; ;) {
    layers.push(node);
    if (node.kind === 'parenthesized_expression') node = node.children[0];
    else if (node.kind === 'cast_expression') node = field(node, 'value');
    else if (isAddress(node)) node = field(node, 'argument');
    else return layers;
  }
}

const isAddress = (node: SyntaxNode): boolean =>
  node.kind === 'pointer_expression' && field(node, 'operator').text === '&';
const isAddressTaken = (call: SyntaxNode): boolean => layersOfMarked(call).some(isAddress);
const markedNode = (call: SyntaxNode): SyntaxNode => layersOfMarked(call).slice(-1)[0];

function nameOfMarked(call: Expansion): string {
  const text = writtenAs(call, markedNode(call.at));
  return text.length > MAX_NAME ? 'secret bytes' : text;
}

/** On one line, with macros expanded. */
export function writtenAs({ at, world }: Expansion, node: SyntaxNode): string {
  const { unit, preprocessed } = world.files.at(at);
  return preprocessed.text.slice(node.start - unit.base, node.end - unit.base).replace(/\s+/g, ' ');
}
