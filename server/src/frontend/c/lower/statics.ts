import { memoize } from '../../../support/lookup';
import { wrap } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import { adviceOnSize, NULL_OBJECT, type MemoryObject } from '../memory/object';
import { elementSize, endOf } from '../memory/parts';
import { startOf } from '../memory/targets';
import { nameIn } from '../parse/nodes';
import { mayWrite } from '../parse/writes';
import { orRefusal, Refusal, refuse } from '../refusal';
import { isReadOnly, isUnsized, memberOf, type CType } from '../types/ctype';
import { known } from './build';
import { pureValueOf } from './constants';
import type { Binding, Context } from './context';
import type { CFunction } from './function';
import { flatten, type Entry } from './initialisers';
import { converted, integerConstant, type Value } from './value';

/** A variable that lasts from call to call. */
export interface StaticVariable {
  readonly name: string;
  readonly type: CType;
  readonly declarator: SyntaxNode;
  /** All of them, if it may be declared more than once. */
  readonly declarators?: readonly SyntaxNode[];
  readonly initialiser?: SyntaxNode;
  /** For one that is declared in a function. */
  readonly owner?: CFunction;
  /** Whether other files can write it. */
  readonly isShared?: boolean;
  /** Whether it is defined in another file. */
  readonly isExtern?: boolean;
}

/** It keeps its initial value if nothing can change it, and the policy does not call it secret. Else it is an input. */
export function declareStatic(context: Context, variable: StaticVariable): Binding {
  const { world, scope } = context;
  const { name, declarator, initialiser, owner } = variable;
  const object = memoize(world.objectsByNode, declarator, () => {
    const isSized = !isUnsized(variable.type);
    const path = world.inputs.pathOfStatic(name, owner !== undefined);
    const given = isSized || initialiser ? undefined : world.inputs.sizeFor(path);
    let { type } = variable;
    if (!isSized && type.kind === 'array')
      type = initialiser ? flatten(context, type, initialiser).type : { ...type, length: given ?? 1 };
    const isUnchanged = isReadOnly(type) || !(variable.isShared || isWritten(context, variable, type));
    const made = world.newObject(name, type, declarator, owner ? `${owner.name}::${name}` : name);
    made.isReadOnly = isReadOnly(type);
    made.hasGuessedSize = !isSized && !initialiser && given === undefined;
    if (made.hasGuessedSize) made.advice = adviceOnSize(name);
    scope.declare(name, { kind: 'object', object: made });
    if (isUnchanged && !variable.isExtern) world.inputs.checkFixedPointers(made, path);
    if (variable.isExtern || !isUnchanged || world.inputs.callsSecret(path)) {
      world.inputs.add(made, path, owner ? 'static-local' : 'global');
      // Whatever a constant of another file holds, it holds in both runs.
      if (made.isReadOnly) for (const part of made.parts) part.level ??= world.inputs.publicLevel;
      return made;
    }
    // Until its values are there, none may be folded.
    made.refusal = new Refusal(declarator, `'${name}' is used in its own initialiser`);
    const done = orRefusal(() =>
      setInitialValues(context, made, initialiser ? flatten(context, type, initialiser).entries : []),
    );
    made.refusal = done instanceof Refusal ? done : undefined;
    world.inputs.addConstant(made, path);
    return made;
  });
  return { kind: 'object', object };
}

export function setInitialValues(context: Context, object: MemoryObject, entries: readonly Entry[]): void {
  for (const { offset, type, node, byte } of entries) {
    const given = byte === undefined ? pureValueOf(context, node, 'constant') : integerConstant(byte);
    const value = given && converted(given, type, node);
    if (!value || !setInitialValue(context, object, offset, value))
      refuse(node, 'this initialiser is not a constant that is supported');
  }
  for (const { shape, initial, pointsTo } of object.parts) {
    const hasNull = shape.type.kind === 'pointer' && (initial.get('object')?.includes(0n) ?? true);
    if (hasNull) context.world.include(pointsTo, startOf(NULL_OBJECT));
  }
}

function setInitialValue({ world }: Context, object: MemoryObject, offset: number, value: Value): boolean {
  const part = object.parts.find(({ shape }) => offset < endOf(shape));
  if (!part || part.shape.type.kind !== value.kind) return false;
  const size = elementSize(part.shape);
  const index = (offset - part.shape.offset) / size;
  if (value.kind === 'pointer') {
    const [number, start] = [known(value.address.object), known(value.address.offset)];
    if (number === undefined || start === undefined) return false;
    part.setInitial('object', index, number);
    part.setInitial('value', index, start);
    world.include(part.pointsTo, value.address.targets);
    return true;
  }
  const bits = value.kind === 'integer' ? known(value.value) : undefined;
  if (bits === undefined || value.kind !== 'integer') return false;
  if (!part.shape.raw) part.setInitial('value', index, wrap(bits, part.typeOf('value')));
  else {
    for (let position = 0; position < value.type.size; position++)
      part.setInitial('value', index + position, BigInt.asUintN(8, bits >> BigInt(8 * position)));
  }
  return true;
}

function isWritten({ world: { unit } }: Context, variable: StaticVariable, type: CType): boolean {
  const { name, declarator, declarators = [declarator], owner } = variable;
  return (
    unit.linked.has(name) ||
    mayWrite(owner ? [owner.item] : unit.items, {
      name,
      declaredAt: new Set(declarators.map((each) => (nameIn(each) ?? each).start)),
      isFunction: (callee) => unit.declaresFunction(callee),
      isDeclared: (other) => unit.itemsDeclaring(other).length > 0,
      reach: (steps) => {
        let reached: CType | undefined = type;
        for (const step of steps) {
          if (reached?.kind === 'pointer') return 'elsewhere';
          if (step === undefined) reached = reached?.kind === 'array' ? reached.of : undefined;
          else reached = reached?.kind === 'record' ? memberOf(reached, step, declarator)?.type : undefined;
        }
        return reached?.kind === 'array' ? 'array' : 'value';
      },
    })
  );
}
