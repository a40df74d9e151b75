import { lookup } from '../../../support/lookup';
import { Code } from '../lower/code';
import { call } from '../lower/calls';
import type { CFunction } from '../lower/function';
import { valueIn } from '../lower/places';
import { addressOf, placeOf, type Value } from '../lower/value';
import type { World } from '../lower/world';
import type { MemoryObject } from '../memory/object';
import { refuse } from '../refusal';
import { declaredLength } from '../types/declarators';

export interface Main {
  readonly code: Code;
  /** For each parameter, the input that it copies or points to. */
  readonly arguments: readonly MemoryObject[];
}

/** Makes the inputs, and a procedure that calls the entry on them. */
export function lowerMain(world: World, entry: CFunction): Main {
  const { inputs } = world;
  const code = new Code('run', entry.nameAt);
  const context = { world, scope: world.fileScope, code };
  const named = entry.parameters.map((parameter, position) => ({
    ...parameter,
    name: parameter.name?.text ?? `argument${position + 1}`,
    at: parameter.name ?? parameter.node,
  }));
  for (const { name } of named) inputs.parameterNames.add(name);
  const objects = new Map<string, MemoryObject>();
  const values = new Map<string, Value>();
  // Integers come first, since a size may name one that is fixed.
  const order = [...named].sort(
    (first, second) => Number(second.type.kind === 'integer') - Number(first.type.kind === 'integer'),
  );
  for (const { name, type, at, length } of order) {
    if (objects.has(name)) refuse(at, `there are two parameters '${name}'`);
    if (type.kind !== 'pointer') {
      const object = world.newObject(name, type, at);
      inputs.add(object, [name], 'parameter');
      inputs.scope.declare(name, { kind: 'object', object });
      objects.set(name, object);
      values.set(name, valueIn(context, placeOf(object), at));
      continue;
    }
    const object = inputs.pointee(type, {
      name,
      path: [name],
      at,
      through: [],
      length: declaredLength(inputs.contextFor(at), { length }),
    });
    const value: Value = { kind: 'pointer', type, address: addressOf(object) };
    inputs.roots.set(name, type);
    inputs.scope.declare(name, { kind: 'value', value });
    objects.set(name, object);
    values.set(name, value);
  }
  if (entry.resultCarrier) inputs.add(entry.resultCarrier, ['return'], 'result');
  call(
    context,
    entry,
    named.map(({ name }) => lookup(values, name)),
    entry.nameAt,
  );
  return { code, arguments: named.map(({ name }) => lookup(objects, name)) };
}
