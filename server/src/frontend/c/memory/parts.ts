import type { Span } from '../../../support/source';
import { refuse } from '../refusal';
import {
  BYTE,
  innermostElement,
  POINTER_SIZE,
  sizeOfType,
  type CType,
  type IntegerType,
  type PointerType,
} from '../types/ctype';

/** A scalar, or an array of scalars, inside an object. Each becomes a variable of the typed program. */
export interface Shape {
  readonly type: IntegerType | PointerType;
  readonly offset: number;
  /** Present for an array, with all its dimensions laid end to end. */
  readonly length?: number;
  readonly dimensions: readonly number[];
  /** What leads to it from the object: `.state`, `[1].x` or nothing. */
  readonly access: string;
  /** The fields in `access`. */
  readonly path: readonly string[];
  /** Set for bytes that have no C type of their own. */
  readonly raw?: 'padding' | 'bytes';
}

const MAX_PARTS = 1024;
const MAX_OBJECT_SIZE = 1 << 20;

export function elementSize({ type }: Shape): number {
  return type.kind === 'pointer' ? POINTER_SIZE : type.size;
}

export function endOf(shape: Shape): number {
  return shape.offset + elementSize(shape) * (shape.length ?? 1);
}

/** In order of address, and covering every byte. */
export function shapesOf(whole: CType, at: Span): Shape[] {
  if (sizeOfType(whole, at) > MAX_OBJECT_SIZE)
    refuse(at, `an object of over ${MAX_OBJECT_SIZE} bytes is not supported`);
  const shapes: Shape[] = [];
  const add = (type: CType, offset: number, access: string, path: readonly string[]): void => {
    if (type.kind === 'array' && !type.length) return;
    const size = sizeOfType(type, at);
    const element = innermostElement(type);
    if (size === 0) return;
    if (shapes.length > MAX_PARTS) refuse(at, `an object with over ${MAX_PARTS} fields in all is not supported`);
    if (element.kind === 'integer' || element.kind === 'pointer') {
      const length = type.kind === 'array' ? size / sizeOfType(element, at) : undefined;
      shapes.push({ type: element, offset, length, dimensions: dimensionsOf(type), access, path });
    } else if (element.kind !== 'record' || element.isUnion) {
      shapes.push({ type: BYTE, offset, length: size, dimensions: [size], access, path, raw: 'bytes' });
    } else if (type.kind === 'array') {
      for (let index = 0, step = sizeOfType(type.of, at); index * step < size; index++)
        add(type.of, offset + index * step, `${access}[${index}]`, path);
    } else {
      const padTo = (end: number): void => {
        const start = shapes.length > 0 ? endOf(shapes[shapes.length - 1]) : 0;
        if (start >= end) return;
        const length = end - start;
        const name = `${access}.(padding@${start})`;
        shapes.push({ type: BYTE, offset: start, length, dimensions: [length], access: name, path, raw: 'padding' });
      };
      for (const { name, ...member } of element.layout(at).members) {
        const start = offset + member.offset;
        padTo(start);
        if (name !== undefined) add(member.type, start, `${access}.${name}`, [...path, name]);
        else
          add(
            member.type,
            start,
            member.type.kind === 'record' && member.type.isUnion ? `${access}.(union@${start})` : access,
            path,
          );
      }
      padTo(offset + size);
    }
  };
  add(whole, 0, '', []);
  return shapes;
}

function dimensionsOf(type: CType): number[] {
  return type.kind === 'array' ? [type.length ?? 0, ...dimensionsOf(type.of)] : [];
}
