import type { Expression } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import type { Span } from '../../../support/source';
import type { ScalarType } from '../../../ir/types';
import { binary, constant, FALSE, known, read } from '../lower/build';
import type { Context } from '../lower/context';
import { mapAddress, mapValue, type Address, type ScalarValue } from '../lower/value';
import { BYTE, sizeOfType, type IntegerType, type PointerType } from '../types/ctype';
import { clearPointerBytes } from './clearing';
import { locate, type Piece } from './locate';
import { OBJECT_NUMBER, OFFSET } from './object';
import { allWritten, elementOf, isWhole, readInteger, readWritten, writePiece } from './pieces';
import { joined, type Targets } from './targets';

type Scalar = IntegerType | PointerType;

/** A value that is only being moved, so that some of its bytes may never have been set. */
export interface Moved {
  readonly value: ScalarValue;
  /** A bit for each byte that is set. Absent if all are. */
  readonly written?: Expression;
}

export interface StoreOptions {
  /** The left side, if it is only a part of what is blamed. */
  readonly targetAt?: Span;
  /** Lets bytes that were never set pass as 0. */
  readonly isPadding?: boolean;
}

/** Reads memory. The caller shows the address to the observer. Unless `isMoving`, every byte must have been set. */
export function load(context: Context, from: Address, type: Scalar, at: Span, isMoving = false): Moved {
  const { code, world } = context;
  const size = sizeOfType(type, at);
  const types: ScalarType[] = [BYTE.scalar, ...(type.kind === 'pointer' ? [OFFSET, OBJECT_NUMBER] : [type.scalar])];
  const ways: { readonly statements: Statement[]; readonly results: readonly Expression[] }[] = [];
  let targets: Targets = new Map();
  let isTracked = false;
  const outer = code.statements;
  locate(context, mapAddress(from, code.simple), size, at, (pieces) => {
    if (!fitsKind(context, pieces, type, at)) return;
    for (const { part, index } of pieces) code.order.note({ part, index: index && known(index) });
    const written = readWritten(code, pieces, at);
    const [piece] = pieces;
    const { part } = pieces.find((each) => each.part.isTracked) ?? piece;
    isTracked ||= isMoving && part.isTracked;
    const unset = `'${part.nameUnder(part.owner.name)}' is read before it is given a value`;
    if (!isMoving) code.require(binary(written, '==', allWritten(size)), 'unsupported', unset, at);
    if (type.kind === 'pointer') {
      const stored = world.read(part.pointsTo, code.owner);
      targets = joined(targets, isMoving ? stored : usable(context, elementOf(code, piece, 'object', at), stored, at));
    }
    const values =
      type.kind === 'pointer'
        ? [elementOf(code, piece, 'value', at), elementOf(code, piece, 'object', at)]
        : [readInteger(code, pieces, type, at)];
    ways.push({ statements: code.statements, results: [written, ...values] });
  });
  const [written, value, object] = types.map((own, slot) => {
    if (ways.length === 0 || (slot === 0 && !isTracked)) return constant(0, own);
    // Every other way ends in a stop, so the run goes on only with this one.
    if (ways.length === 1 && (ways[0].statements === outer || code.purpose === 'run')) return ways[0].results[slot];
    const [target, site] = [code.temporary(own), code.site(at)];
    for (const { statements, results } of ways)
      statements.push({ kind: 'assign', target, value: results[slot], site, targetSite: site });
    return read(target, site);
  });
  return {
    value:
      type.kind === 'pointer'
        ? { kind: 'pointer', type, address: { object, offset: value, targets } }
        : { kind: 'integer', type, value },
    written: isTracked ? written : undefined,
  };
}

/** Refuses the runs in which a pointer is aimed at a stand-in, and gives its other targets. */
function usable({ code }: Context, object: Expression, targets: Targets, at: Span): Targets {
  for (const { unusableBecause, number } of targets.keys())
    if (unusableBecause) code.require(binary(object, '!=', number), 'unsupported', unusableBecause, at);
  return new Map([...targets].filter(([{ unusableBecause }]) => !unusableBecause));
}

/** Writes memory. The caller shows the address to the observer. */
export function store(
  context: Context,
  to: Address,
  moved: Moved,
  at: Span,
  { targetAt = at, isPadding }: StoreOptions = {},
): void {
  const { code, world } = context;
  const size = sizeOfType(moved.value.type, at);
  // One write must not change what the next is made from.
  const isOneWrite = moved.value.kind === 'integer' && isPlainly(to, size);
  const address = mapAddress(to, isOneWrite ? code.simple : code.frozen);
  const isOwnStep = isOneWrite && (to.offset.kind === 'constant' || moved.value.value.kind === 'read');
  const value = isOwnStep ? moved.value : frozenFor(context, moved.value, to);
  const written = moved.written ? code.frozen(moved.written) : allWritten(size);
  locate(context, address, size, targetAt, (pieces, { field }) => {
    const { owner } = pieces[0].part;
    if (owner.isReadOnly)
      return code.require(FALSE, 'fault', `'${owner.name}' is a constant, but is written`, targetAt);
    // Zeros that run out of a field of integers are no wipe, and to follow them would slow down every buffer in a struct.
    const isWipe = value.kind === 'integer' && known(value.value) === 0n && field !== 'integers';
    if (!isWipe && !fitsKind(context, pieces, value.type, at)) return;
    for (const piece of pieces) {
      const { part } = piece;
      part.isWritten = true;
      code.order.note({ part, index: piece.index && known(piece.index), isWrite: true });
      if (part.isTracked) writePiece(code, piece, 'written', written, at, targetAt);
      else if (!isPadding && part.shape.raw !== 'padding') {
        const own = binary(binary(written, '>>', piece.position), '&', allWritten(piece.size));
        const message = `bytes that were never given a value are copied to '${part.nameUnder(owner.name)}'`;
        code.require(binary(own, '==', allWritten(piece.size)), 'unsupported', message, at);
      }
      if (isWipe && part.shape.type.kind === 'pointer') clearPointerBytes(context, piece, at, targetAt);
      else
        writePiece(code, piece, 'value', value.kind === 'pointer' ? value.address.offset : value.value, at, targetAt);
      if (value.kind !== 'pointer') continue;
      code.assign(code.variableOf(part, 'object'), value.address.object, at, piece.index, targetAt);
      if (code.purpose !== 'type') world.include(part.pointsTo, value.address.targets, owner.home !== code.owner);
    }
  });
}

/** A pointer's object is written after its offset, which cannot change it unless it is read from an array or a field. */
function frozenFor({ code }: Context, value: ScalarValue, to: Address): ScalarValue {
  const isDirect = to.object.kind === 'constant' && to.offset.kind === 'constant';
  if (value.kind !== 'pointer' || !isDirect) return mapValue(value, code.frozen);
  return { ...value, address: { ...value.address, object: code.simple(value.address.object) } };
}

/** Whether the access is to one whole element of an object that has only one part. */
function isPlainly({ targets }: Address, size: number): boolean {
  const [[object, { base, stride }] = [undefined, { base: 0, stride: 0 }]] = targets;
  const type = object?.parts.length === 1 ? object.parts[0].shape.type : undefined;
  return (
    targets.size === 1 && type?.kind === 'integer' && type.size === size && base % size === 0 && stride % size === 0
  );
}

/** Pointers have no bytes here, so they are reached only as pointers. */
function fitsKind({ code }: Context, pieces: readonly Piece[], type: Scalar, at: Span): boolean {
  const fits = pieces.every(
    (piece) => piece.part.shape.type.kind === type.kind && (type.kind === 'integer' || isWhole(piece)),
  );
  const message = 'treating a pointer as bytes, or bytes as a pointer, is not supported';
  if (!fits) code.require(FALSE, 'unsupported', message, at);
  return fits;
}
