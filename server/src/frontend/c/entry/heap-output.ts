// Whoever is handed a block of the heap can read all of it, and follow the pointers in it. So `main` ends by showing the
// observer one byte, which public choices pick, and its block's size. Two runs differ in those just when the blocks differ.
import {
  addressOf,
  advance,
  balanced,
  binary,
  convert,
  extentOf,
  offsetOf,
  read,
  sameObject,
  TRUE,
  unary,
} from '../../../ir/build';
import type { Expression } from '../../../ir/expression';
import type { Global } from '../../../ir/program';
import { bytesOf, OFFSET, POINTER, U8, unsignedType, type ScalarType } from '../../../ir/types';
import type { Span } from '../../../support/source';
import type { FunctionBuilder } from '../lower/builder';
import { builtInPlace } from '../lower/library/sites';
import type { World } from '../lower/world';
import type { CObject } from '../objects/object';

/** Of the pointers that are followed in a row. */
const MAX_DEPTH = 8;
const POSITION = unsignedType(32);

export interface Handed {
  /** Of the pointer, as the policy's reader knows it. */
  readonly name: string;
  readonly level: string;
  /** Those that pointers in these objects may lead to. */
  targetsIn(blocks: readonly CObject[]): CObject[];
  /** Refuses the runs in which a pointer that was found on the heap hands on any other memory that is not to be seen. */
  check(pointer: Expression, targets: readonly CObject[]): void;
}

export function isOnHeap({ isDynamic, owner }: CObject): boolean {
  return isDynamic && owner === undefined;
}

export class HeapOutputs {
  /** The bytes that are shown, and the choices that pick them. */
  readonly globals: Global[] = [];

  constructor(
    private readonly world: World,
    private readonly code: FunctionBuilder,
    private readonly at: Span,
  ) {}

  show(pointer: Expression, targets: readonly CObject[], handed: Handed): void {
    if (!targets.some(isOnHeap)) return;
    const output = this.global({ name: `*${handed.name}`, type: U8, level: handed.level, initial: [0n] });
    const size = this.global({ name: `size(*${handed.name})`, type: OFFSET, level: handed.level, initial: [0n] });
    this.follow(pointer, targets, handed, { byte: output, size }, 1);
  }

  private follow(
    pointer: Expression,
    targets: readonly CObject[],
    handed: Handed,
    output: { readonly byte: Global; readonly size: Global },
    depth: number,
  ): void {
    const { code, at } = this;
    const { name } = handed;
    const blocks = targets.filter(isOnHeap);
    if (blocks.length === 0) return;
    const isElsewhere = targets
      .filter((object) => !isOnHeap(object) && object.owner === undefined)
      .map(({ number }) => unary('!', sameObject(pointer, addressOf(number))));
    const isBlock = binary(binary(extentOf(pointer), '>', 0), '&', balanced(isElsewhere, '&', TRUE));
    if (depth > MAX_DEPTH) {
      const message = `'${name}' is ${handed.level}, but leads through over ${MAX_DEPTH} blocks of the heap, which is not supported`;
      return code.requireSupport(unary('!', isBlock), message, at);
    }
    const block = depth > 1 ? `block ${depth} behind ${name}` : `*${name}`;
    const [site, inside] = [code.site(at), builtInPlace(at, `what can be read through '${name}'`)];
    /** Where there is room for a value at the place that the observer picks, loads it. */
    const pick = (what: string, type: ScalarType, use: (value: Expression) => void): void => {
      const size = bytesOf(type);
      const chosen = convert(read(this.choice(`(${what} in ${block})`), site), OFFSET);
      const offset = code.frozen(binary(chosen, '*', size));
      code.branch(binary(binary(offset, '+', size), '<=', extentOf(pointer)), inside, () => {
        const start = code.frozen(advance(pointer, unary('-', offsetOf(pointer))));
        const target = code.temporary(type);
        code.emit({ kind: 'load', target, from: { address: advance(start, offset) }, allowsUnknown: true, site });
        use(read(target, site));
      });
    };
    code.branch(isBlock, inside, () => {
      code.assign(output.size, extentOf(pointer), at);
      pick('the byte that is read', U8, (byte) => code.assign(output.byte, byte, at));
      const inner = handed.targetsIn(blocks);
      if (inner.length === 0) return;
      pick('the word that is followed', blocks[0].pointerType, (stored) => {
        const found = { ...stored, type: POINTER };
        handed.check(found, inner);
        this.follow(found, inner, handed, output, depth + 1);
      });
    });
  }

  private choice(name: string): Global {
    const { levels } = this.world.policy.lattice;
    return this.global({ name, type: POSITION, level: levels[levels.length - 1], leftOpen: 'choice', isHidden: true });
  }

  private global(described: Omit<Global, 'span'>): Global {
    const global = { ...described, span: this.world.files.originOf(this.at) };
    this.globals.push(global);
    return global;
  }
}
