import { memoize } from '../../../support/lookup';
import type {
  EntryDescription,
  FunctionDescription,
  ObjectDescription,
  ParameterDescription,
} from '../entry-description';
import { Code } from '../lower/code';
import type { World } from '../lower/world';
import { NULL_OBJECT, type MemoryObject } from '../memory/object';
import type { Item } from '../parse/items';
import { field } from '../parse/nodes';
import type { Preprocessed } from '../preprocess/preprocessed';
import { orRefusal, Refusal } from '../refusal';
import { spell } from '../types/ctype';
import { baseType, declaredLength, declaredType, parametersOf } from '../types/declarators';
import type { Input } from './inputs';
import type { Main } from './main';

type Heading = Pick<FunctionDescription, 'parameters' | 'returnsValue'>;

export function describeFunction(item: Item, preprocessed: Preprocessed, world: () => World): FunctionDescription {
  const [name] = item.names;
  let heading: Heading | undefined;
  return {
    name: name.text,
    span: preprocessed.originOf(item.start, item.end),
    nameSpan: preprocessed.originOf(name.start, name.end),
    offset: item.start,
    endOffset: item.end,
    get parameters() {
      return (heading ??= headingOf(world(), item)).parameters;
    },
    get returnsValue() {
      return (heading ??= headingOf(world(), item)).returnsValue;
    },
  };
}

function headingOf(world: World, item: Item): Heading {
  const context = { world, scope: world.fileScope, code: new Code('constant', item) };
  const heading = orRefusal((): Heading => {
    const node = world.unit.headingOf(item);
    const type = declaredType(context, baseType(context, node), field(node, 'declarator'));
    const parameters = parametersOf(context, node).flatMap(({ name, type, length }): ParameterDescription[] => {
      const declared = declaredLength(context, { length });
      const described = { typeText: spell(type), isPointer: type.kind === 'pointer' };
      return name
        ? [{ name: name.text, ...described, ...(declared !== undefined && { declaredLength: declared }) }]
        : [];
    });
    return { parameters, returnsValue: type.kind === 'function' && type.result.kind !== 'void' };
  });
  return heading instanceof Refusal ? { parameters: [], returnsValue: false } : heading;
}

export function describeEntry(world: World, main: Main): EntryDescription {
  const { all } = world.inputs;
  const names = new Map(all.filter(({ role }) => role === 'global').map(({ object }) => [object, object.name]));
  const nameOf = (object: MemoryObject): string =>
    memoize(names, object, () => {
      let name = object.name === 'return' ? 'result' : object.name.replace(/[^\p{XID_Continue}]+/gu, '_');
      while ([...names.values()].includes(name) || world.unit.itemsDeclaring(name).length > 0) name += '_';
      return name;
    });
  const describe = ({ object, role }: Input): ObjectDescription => ({
    name: nameOf(object),
    role,
    ...(object.isReadOnly && { isConst: true }),
    declaration: spell(object.type, nameOf(object)),
    fields: object.parts.flatMap(({ shape: { type, access, offset, length, raw }, globals }) => {
      const global = globals.get('value')?.name;
      if (type.kind !== 'integer' || global === undefined) return [];
      return {
        global,
        ...(!raw && { access }),
        byteOffset: offset,
        typeText: type.name,
        ...(length !== undefined && { length }),
      };
    }),
    pointers: object.parts.flatMap(({ shape: { type, access, length = 1, dimensions }, initial }) =>
      Array.from({ length: type.kind === 'pointer' ? length : 0 }, (_, index) => {
        const pointee = world.objects.get(Number(initial.get('object')?.[index] ?? 0));
        const isKnown = pointee && !pointee.unusableBecause;
        return { access: access + subscripts(index, dimensions), ...(isKnown && { pointee: nameOf(pointee) }) };
      }),
    ),
  });
  return {
    name: world.policy.entry,
    arguments: main.arguments.map((object) => (object === NULL_OBJECT ? '0' : nameOf(object))),
    objects: all.map(describe),
  };
}

function subscripts(index: number, dimensions: readonly number[]): string {
  let rest = index;
  return dimensions.reduceRight((inner, length) => {
    const own = rest % length;
    rest = (rest - own) / length;
    return `[${own}]${inner}`;
  }, '');
}
