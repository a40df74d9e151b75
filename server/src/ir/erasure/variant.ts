// Turns the erasure of one object into termination-insensitive noninterference. A public input picks an instance, and
// shadow memory follows what its bytes hold. When it ends, the shadow is copied to the only observed object and the run
// finishes. Every other run faults, so whether an instance ends is not observed.
import { memoize } from '../../support/lookup';
import { addressOf, advance, binary, constant, convert, extentOf, FALSE, knownObject } from '../build';
import { offsetOf, read, sameObject, TRUE, unary } from '../build';
import { Builder } from '../builder';
import { isStatic } from '../dynamic';
import type { Expression, Site, Variable } from '../expression';
import { fieldsOf } from '../fields';
import { accessesOf, isWrite, storedType, type MemoryObject, type MemoryStatement } from '../memory';
import { PointsTo } from '../points-to/analysis';
import { MAIN, spanOf, type Barrier, type Global, type Procedure, type Program, type Statement } from '../program';
import { callIn, rewritten, usesMemory } from '../statements';
import { BOOL, bytesOf, isPointer, POINTER, U64, U8, unsignedType } from '../types';
import type { Poll } from '../../support/budget';
import type { Span } from '../../support/source';
import { endingsAt, isRecursive, proceduresReaching, stopAt, withoutOutputs, type Ending } from './lifetimes';
import { COUNT, INSTANCE, Shadows, WINDOW, WINDOW_BYTES } from './shadows';
import { UnsetMasks, type Position } from './unset-masks';

/**
 * What a compiler does with the writes that it need not keep, and that nothing reads: they are all `made`, all
 * `dropped`, or made up to some write and dropped from there on.
 */
export const DEAD_WRITES = ['made', 'dropped', 'cut'] as const;

export interface ErasureQuestion {
  /** The `name` of the object. */
  readonly object: string;
  readonly deadWrites: (typeof DEAD_WRITES)[number];
}

export interface Variant {
  readonly program: Program;
  /** The writes that a compiler need not keep. */
  readonly plainWrites: readonly { readonly span: Span; readonly isFill: boolean }[];
}

/** Each holds a position in `plainWrites`, counted from 1: that of the last fill that was dropped, and of any write. */
export const LAST_DROPPED = ['(last fill dropped)', '(last write dropped)'] as const;

type Plane = keyof Shadows['planes'];

const SLOTS = { watched: 0, made: 1, counted: 2 } as const;
const variants = new WeakMap<Program, Map<string, Variant>>();

export function erasureVariant(program: Program, { object, deadWrites }: ErasureQuestion, poll?: Poll): Variant {
  const known = memoize(variants, program, () => new Map<string, Variant>());
  return memoize(known, `${deadWrites} ${object}`, () => {
    const watched = [...(program.objects?.values() ?? [])].find(({ name }) => name === object);
    if (!watched) throw new Error(`there is no object '${object}'`);
    return new Instrumenter(program, watched, deadWrites, PointsTo.of(program, poll)).variant();
  });
}

class Instrumenter {
  private readonly shadows: Shadows;
  private readonly masks: UnsetMasks;
  private readonly plainWrites: Variant['plainWrites'][number][] = [];
  /** Set if no two instances are alive at once. Each is then watched in turn, and one is picked as it ends. */
  private readonly isSerial: boolean;
  private readonly ending: ReadonlySet<string>;
  private readonly state: Record<'instance' | 'count' | 'hasEnded', Global>;
  private readonly window?: Global;
  private readonly lastDropped: readonly Global[];
  private readonly cut?: Record<'write' | 'turn' | 'turns' | 'isReached', Global>;
  private procedure!: Procedure;
  private code!: Builder;
  private at!: Span;
  /** In the object's own procedure: whether this call's instance is alive and watched. */
  private isWatched!: Variable;

  constructor(
    private readonly program: Program,
    private readonly watched: MemoryObject,
    private readonly deadWrites: ErasureQuestion['deadWrites'],
    private readonly pointsTo: PointsTo,
  ) {
    const { owner, isDynamic } = watched;
    const shadows = (this.shadows = new Shadows(program, watched));
    this.isSerial = owner !== undefined && !isDynamic && !isRecursive(program, owner);
    this.masks = new UnsetMasks(program, watched, shadows, pointsTo);
    this.ending = proceduresReaching(program, (each, procedure) => this.endingIn(procedure, each) !== undefined);
    this.state = {
      instance: shadows.choice(INSTANCE),
      count: shadows.variable('(instances so far)', COUNT),
      hasEnded: shadows.variable('(has ended)'),
    };
    if (shadows.size === undefined) this.window = shadows.choice(WINDOW);
    this.lastDropped = LAST_DROPPED.map((name) => shadows.variable(name, COUNT));
    if (deadWrites === 'cut')
      this.cut = {
        write: shadows.choice('(the first dead write that is dropped)'),
        turn: shadows.choice('(how often it is made before)'),
        turns: shadows.variable('(how often it was made)', COUNT),
        isReached: shadows.variable('(drops dead writes)'),
      };
  }

  variant(): Variant {
    const { program, shadows, plainWrites } = this;
    const procedures = new Map([...program.procedures].map(([name, each]) => [name, this.instrumented(each)]));
    const [globals, { objects, residue }] = [[...program.globals, ...shadows.globals], shadows];
    const policy = { ...program.policy, property: 'ti' as const, residue: residue.name };
    return {
      program: { ...program, procedures, globals, objects, policy, erased: undefined, withSizes: undefined },
      plainWrites,
    };
  }

  private get site(): Site {
    return this.code.site(this.at);
  }

  private get position(): Position {
    return { procedure: this.procedure, code: this.code, at: this.at, site: this.site };
  }

  private instrumented(procedure: Procedure): Procedure {
    const code = (this.code = new Builder(procedure.sites));
    this.procedure = procedure;
    for (const local of procedure.locals) code.locals.push(local);
    this.isWatched = code.newLocal({ name: '$watched', type: BOOL, isInternal: true });
    const from = (site: Site, work: () => void): Statement[] => {
      this.at = { ...procedure.sites[site] };
      return code.capture(work);
    };
    const isMain = procedure.name === MAIN;
    const body = [
      ...(isMain && isStatic(this.watched) ? from(procedure.site, () => this.startInput()) : []),
      ...rewritten(procedure.body, (each) => from(each.site, () => this.instrument(each))),
      ...(isMain ? [stopAt(procedure)] : []),
    ];
    const builtInSites = new Map(procedure.builtInSites);
    for (let site = procedure.sites.length; site < code.sites.length; site++) builtInSites.set(site, 'what is left');
    return { ...procedure, body, locals: code.locals, sites: code.sites, builtInSites, unwinding: undefined };
  }

  private instrument(statement: Statement): void {
    const { code, procedure, watched } = this;
    const ending = this.endingIn(procedure, statement);
    if (ending) this.end(ending);
    if (statement.kind === 'skip' && statement.barrier) return this.passBarrier(statement.barrier);
    if (usesMemory(statement) && accessesOf(statement).length > 0) return this.access(statement);
    code.emit(procedure.name === MAIN && statement.kind === 'return' ? stopAt(statement) : withoutOutputs(statement));
    this.masks.noteUnset(this.position, statement);
    if (statement.kind === 'create' && statement.object === watched.number)
      this.start(read(statement.target, this.site));
    if (statement.kind === 'allocate' && statement.object === watched.number)
      this.when(unary('!', this.valueOf(this.isWatched)), () => this.start(addressOf(watched.number)));
    if (this.ending.has(callIn(statement)?.callee ?? ''))
      this.when(this.valueOf(this.state.hasEnded), () => this.leave());
  }

  private endingIn(procedure: Procedure, statement: Statement): Ending | undefined {
    const { number } = this.watched;
    return endingsAt(this.program, procedure, statement).find(({ object, pointer }) =>
      object === undefined
        ? this.watched.owner === undefined && this.watched.isDynamic && this.mayReach(procedure, pointer)
        : object === number,
    );
  }

  private mayReach(procedure: Procedure, pointer: Expression): boolean {
    return this.pointsTo.targetsOf(procedure, pointer).has(this.watched.number);
  }

  private start(pointer: Expression): void {
    const { code, shadows } = this;
    const watch = (): void => {
      this.set(this.isWatched, TRUE);
      this.store(this.slot('watched'), pointer);
      const size = shadows.size === undefined ? code.frozen(convert(extentOf(pointer), U64)) : bytes(shadows.size);
      for (const plane of this.planes) {
        if (shadows.size === undefined) {
          const target = code.temporary(POINTER);
          code.emit({ kind: 'create', target, object: shadows.planes[plane].number, size, site: this.site });
          this.store(this.slot(plane), this.valueOf(target));
        }
        this.clear(this.plane(plane), size);
      }
    };
    if (this.isSerial) watch();
    else this.whenPicked(watch);
  }

  /** All of an input is set. Of a pointer in it, only that it is not null matters. */
  private startInput(): void {
    const { number, size, pointers, pointerType = POINTER } = this.watched;
    this.store(this.slot('watched'), addressOf(number));
    for (const plane of this.planes) {
      this.copy(this.plane(plane), addressOf(number), bytes(size));
      for (const place of pointers?.keys() ?? [])
        this.store(advance(this.plane(plane), place), constant(1, unsignedType(pointerType.bits)));
    }
  }

  private end({ pointer, object }: Ending): void {
    const finish = (): void => {
      if (this.cut)
        this.when(unary('!', this.valueOf(this.cut.isReached)), () => this.code.emit(stopAt({ site: this.site })));
      this.show(this.plane(this.planes[this.planes.length - 1]));
      this.set(this.state.hasEnded, TRUE);
      this.leave();
    };
    if (isStatic(this.watched)) return finish();
    if (object === undefined) return this.when(this.hits(pointer), finish);
    this.when(this.valueOf(this.isWatched), () => {
      this.set(this.isWatched, FALSE);
      if (this.isSerial) this.whenPicked(finish);
      else finish();
    });
  }

  /** A copy would leave a pointer's object out of what is compared, but loads give its address. */
  private show(plane: Expression): void {
    const { code, shadows, window, watched } = this;
    const residue = addressOf(shadows.residue.number);
    const mayHoldPointers = fieldsOf(watched).some(
      (field) => this.pointsTo.contentsOf(watched, field).targets.size > 0,
    );
    if (!window && !mayHoldPointers) return this.copy(residue, plane, bytes(shadows.residue.size));
    const first = window ? code.frozen(binary(convert(this.valueOf(window), U64), '*', WINDOW_BYTES)) : bytes(0);
    const counter = code.newLocal({ name: '$byte', type: U64, isInternal: true });
    const index = this.valueOf(counter);
    const body = code.capture(() => {
      const offset = binary(first, '+', index);
      if (window) code.breakUnless(binary(offset, '<', convert(extentOf(plane), U64)), this.at);
      this.store(advance(residue, index), this.byteAt(advance(plane, offset)));
    });
    this.set(counter, bytes(0));
    const step = code.capture(() => this.set(counter, binary(index, '+', 1)));
    code.emitLoop(binary(index, '<', shadows.residue.size), this.at, body, step);
  }

  private access(statement: MemoryStatement): void {
    const { code } = this;
    const length =
      'length' in statement
        ? statement.length
        : bytes(
            bytesOf(
              statement.kind === 'store' ? storedType(statement) : 'target' in statement ? statement.target.type : U8,
            ),
          );
    const ranges = accessesOf(statement).flatMap(({ address, isKept, isGhost }, position) => {
      // A reveal of memory changes what is known of the bytes, so the planes take them again.
      const isWritten = isWrite(statement, position) || statement.kind === 'disclose';
      if (!this.mayReach(this.procedure, address) || (!isWritten && (isGhost || this.deadWrites === 'made'))) return [];
      return { pointer: code.frozen(address), isWritten, counts: isKept === true || !isWrite(statement, position) };
    });
    const size = ranges.length > 0 ? code.frozen(length) : length;
    code.emit(statement);
    for (const { pointer, isWritten, counts } of ranges.reverse())
      this.when(this.hits(pointer), () => {
        const offset = offsetOf(pointer);
        if (statement.kind === 'disclose') return this.retake(pointer, size);
        if (isWritten) this.follow(statement, pointer, size);
        if (counts) this.count(offset, size);
        else this.mayDrop(statement, () => this.count(offset, size));
      });
    if ('to' in statement) this.masks.noteWrite(this.position, statement, size);
  }

  /** For bytes that were just revealed. That tells nothing of a byte that a dropped write has left under one of them. */
  private retake(pointer: Expression, size: Expression): void {
    if (this.deadWrites === 'made') return this.copy(advance(this.plane('made'), offsetOf(pointer)), pointer, size);
    this.forEachByte(pointer, size, (byte) => {
      const [made, counted] = this.planes.map((plane) => advance(this.plane(plane), offsetOf(byte)));
      const isSame = binary(this.byteAt(made), '==', this.byteAt(counted));
      this.when(isSame, () => this.copy(counted, byte, bytes(1)));
      this.copy(made, byte, bytes(1));
    });
  }

  /** Under an unset byte, what was there stays, and a write that did not yet count may be gone. */
  private followSetBytes(pointer: Expression, size: Expression, mask: Expression): void {
    this.forEachByte(pointer, size, (byte, index) => {
      const [made, counted] = this.planes.map((plane) => advance(this.plane(plane), offsetOf(byte)));
      this.code.branch(
        binary(this.byteAt(advance(mask, index)), '==', 0),
        this.at,
        () => this.copy(made, byte, bytes(1)),
        () => counted && this.copy(made, counted, bytes(1)),
      );
    });
  }

  private forEachByte(start: Expression, size: Expression, work: (byte: Expression, index: Expression) => void): void {
    const { code } = this;
    const counter = code.newLocal({ name: `$byte${code.locals.length}`, type: U64, isInternal: true });
    const index = this.valueOf(counter);
    this.set(counter, bytes(0));
    const body = code.capture(() => work(advance(start, index), index));
    const step = code.capture(() => this.set(counter, binary(index, '+', 1)));
    code.emitLoop(binary(index, '<', size), this.at, body, step);
  }

  private byteAt(address: Expression): Expression {
    const target = this.code.temporary(U8);
    this.code.emit({ kind: 'load', target, from: { address }, site: this.site });
    return this.valueOf(target);
  }

  /** A pointer is kept as its address, which outlasts its object. */
  private follow(statement: MemoryStatement, pointer: Expression, size: Expression): void {
    const to = advance(this.plane('made'), offsetOf(pointer));
    if (statement.kind === 'copy')
      return this.masks.withMask(
        this.position,
        statement.from.address,
        (mask) => this.followSetBytes(pointer, size, mask),
        () => this.copy(to, pointer, size),
      );
    if (statement.kind !== 'store' || !isPointer(statement.value.type)) return this.copy(to, pointer, size);
    const target = this.code.temporary(U64);
    this.code.emit({ kind: 'locate', target, pointer: statement.value, site: this.site });
    this.store(to, convert(this.valueOf(target), unsignedType(storedType(statement).bits)));
  }

  private mayDrop({ kind, site }: MemoryStatement, make: () => void): void {
    const { cut } = this;
    const isFill = kind === 'fill';
    const number = constant(this.plainWrites.push({ span: spanOf(this.procedure, site), isFill }), COUNT);
    const drop = (): void => this.lastDropped.slice(isFill ? 0 : 1).forEach((last) => this.set(last, number));
    if (!cut) return this.deadWrites === 'dropped' ? drop() : undefined;
    this.when(binary(this.valueOf(cut.write), '==', number), () =>
      this.whenPicked(() => this.set(cut.isReached, TRUE), cut.turn, cut.turns),
    );
    this.code.branch(this.valueOf(cut.isReached), this.at, drop, make);
  }

  private passBarrier({ pointer, length }: Barrier): void {
    if (this.deadWrites === 'made' || !this.mayReach(this.procedure, pointer)) return;
    this.when(this.hits(pointer), () => {
      const extent = this.shadows.size === undefined ? convert(extentOf(pointer), U64) : bytes(this.shadows.size);
      if (!length) return this.count(bytes(0), extent);
      const offset = convert(offsetOf(pointer), U64);
      const isInside = binary(binary(offset, '<=', extent), '&', binary(length, '<=', binary(extent, '-', offset)));
      this.when(isInside, () => this.count(offset, length));
    });
  }

  /** Makes the last write of each of these bytes count. */
  private count(offset: Expression, size: Expression): void {
    if (this.deadWrites !== 'made')
      this.copy(advance(this.plane('counted'), offset), advance(this.plane('made'), offset), size);
  }

  private hits(pointer: Expression): Expression {
    if (knownObject(pointer) === this.watched.number && this.watched.owner !== undefined)
      return this.isSerial ? TRUE : this.valueOf(this.isWatched);
    if (isStatic(this.watched)) return sameObject(pointer, addressOf(this.watched.number));
    const watched = this.pointerIn('watched');
    return binary(sameObject(pointer, watched), '&', unary('!', sameObject(watched, constant(0, POINTER))));
  }

  private get planes(): readonly Plane[] {
    return this.deadWrites === 'made' ? ['made'] : ['made', 'counted'];
  }

  private plane(plane: Plane): Expression {
    return this.shadows.size === undefined ? this.pointerIn(plane) : addressOf(this.shadows.planes[plane].number);
  }

  private slot(name: keyof typeof SLOTS): Expression {
    return advance(addressOf(this.shadows.pointers.number), SLOTS[name] * bytesOf(POINTER));
  }

  private pointerIn(name: keyof typeof SLOTS): Expression {
    const target = this.code.temporary(POINTER);
    this.code.emit({ kind: 'load', target, from: { address: this.slot(name) }, site: this.site });
    return this.valueOf(target);
  }

  private whenPicked(work: () => void, choice = this.state.instance, count = this.state.count): void {
    this.when(binary(this.valueOf(count), '==', this.valueOf(choice)), work);
    this.set(count, binary(this.valueOf(count), '+', 1));
  }

  private leave(): void {
    const { result } = this.procedure;
    this.code.emit({ kind: 'return', value: result && constant(0, result), site: this.site });
  }

  private when(condition: Expression, work: () => void): void {
    this.code.branch(condition, this.at, work);
  }

  private valueOf(variable: Variable): Expression {
    return read(variable, this.site);
  }

  private set(variable: Variable, value: Expression): void {
    this.code.assign(variable, value, this.at);
  }

  private store(address: Expression, value: Expression): void {
    this.code.emit({ kind: 'store', to: { address }, value, site: this.site, targetSite: this.site });
  }

  private clear(address: Expression, length: Expression): void {
    this.code.emit({ kind: 'fill', to: { address }, value: constant(0, U8), length, site: this.site });
  }

  private copy(to: Expression, from: Expression, length: Expression): void {
    this.code.emit({ kind: 'copy', to: { address: to }, from: { address: from }, length, site: this.site });
  }
}

function bytes(count: number): Expression {
  return constant(count, U64);
}
