// What marks memory as secret, revealed or output: the requests of valgrind and MemorySanitizer.
import { binary, known } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL, U8 } from '../../../../ir/types';
import type { SyntaxNode } from '../../../syntax/node';
import { field } from '../../parse/nodes';
import { BOOLEAN, BYTE, innermostElement, pointerTo } from '../../types/ctype';
import { withGhostReads } from '../ghost';
import { advanced } from '../memory';
import { asPointer, converted, type PointerValue, type Value } from '../value';
import type { Expansion } from './expansion';
import { outputBytes } from './outputs';
import { routine, type Library, type LibraryFunction } from './signature';
import { lengthOf } from './strings';

const MAX_NAME = 40;

type Mark = (call: Expansion, bytes: PointerValue, length: Expression) => void;

export const markSecret: Mark = (call, { type, address }, length) => {
  const { world, context, at } = call;
  const element = innermostElement(type.to);
  const isBool = element.kind === 'integer' && element.scalar === BOOL;
  world.markedConstants.mark(address.pointer);
  const kind = { type: isBool ? BOOL : U8, level: call.topLevel, isMark: true };
  const stream = world.stream(context, at, `${nameOfMarked(call)} at line ${call.line}`, kind);
  call.repeat(length, (index) => {
    const to = { ...advanced(address, index), isInitialisation: true };
    call.store(to, call.drawFrom(stream, kind.type), isBool ? BOOLEAN : BYTE);
  });
};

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

/** The call's first argument as it is written, without its casts and its `&`. */
function nameOfMarked({ at, world }: Expansion): string {
  let node: SyntaxNode = field(at, 'arguments').children[0];
  for (;;) {
    if (node.kind === 'parenthesized_expression') node = node.children[0];
    else if (node.kind === 'cast_expression') node = field(node, 'value');
    else if (node.kind === 'pointer_expression' && field(node, 'operator').text === '&') node = field(node, 'argument');
    else break;
  }
  const { unit, preprocessed } = world.files.at(at);
  const text = preprocessed.text.slice(node.start - unit.base, node.end - unit.base).replace(/\s+/g, ' ');
  return text.length > MAX_NAME ? 'secret bytes' : text;
}
