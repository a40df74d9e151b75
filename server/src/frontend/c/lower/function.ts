import type { Variable } from '../../../ir/expression';
import { MAIN, type Statement } from '../../../ir/program';
import type { Span } from '../../../support/source';
import { BOOL } from '../../../ir/types';
import type { SyntaxNode } from '../../syntax/node';
import { store } from '../memory/access';
import { copyTyped } from '../memory/copy';
import type { MemoryObject } from '../memory/object';
import { PointsTo } from '../memory/targets';
import type { Item } from '../parse/items';
import { field } from '../parse/nodes';
import { notParsed, refuse } from '../refusal';
import type { CType } from '../types/ctype';
import { baseType, declaredType, parametersOf, type Parameter } from '../types/declarators';
import { FALSE, read, TRUE, unary } from './build';
import { Code } from './code';
import { Scope, type Context } from './context';
import { Jumps } from './jumps';
import { reset } from './locals';
import { assignTo } from './places';
import { lowerBlockItems } from './statements';
import { tidy } from './tidy';
import { addressOf, converted, mapValue, placeOf, type ScalarValue, type Value } from './value';
import type { World } from './world';

export interface FunctionParameter extends Parameter {
  /** What the pointers that are passed for it point to. */
  readonly incoming: PointsTo;
  /** A struct is handed over in this global. */
  readonly carrier?: MemoryObject;
}

export interface Lowered {
  readonly code: Code;
  readonly parameters: readonly Variable[];
  readonly body: readonly Statement[];
}

/** A function with a body. Making one refuses unless it parses and its heading is in the subset. */
export class CFunction {
  readonly parameters: readonly FunctionParameter[];
  readonly result: CType;
  /** The global that holds the result, unless that is an integer and this is not the entry. */
  readonly resultCarrier?: MemoryObject;
  readonly callees = new Set<CFunction>();
  /** Whether the address of one of its variables is kept, so that the variable is a global of the typed program. */
  hasEscapes = false;
  /** Set if such a variable could be needed twice at once, or after a return. Runs that do so are refused. */
  isGuarded = false;
  readonly activeFlag: Variable;
  lowered?: Lowered;
  private readonly node: SyntaxNode;

  constructor(
    private readonly world: World,
    readonly name: string,
    readonly item: Item,
  ) {
    const node = (this.node = world.unit.treeOf(item));
    const context = { world, scope: world.fileScope, code: new Code('constant', node) };
    const type = declaredType(context, baseType(context, node), field(node, 'declarator'));
    if (type.kind !== 'function') refuse(item.names[0], notParsed(`the heading of '${name}'`));
    const { result } = type;
    if (result.kind === 'opaque') refuse(field(node, 'type'), result.why);
    this.result = result;
    this.activeFlag = { name: `${name}::(active)`, type: BOOL, isInternal: true };
    this.parameters = parametersOf(context, node).map((parameter, position) => {
      if (parameter.type.kind === 'opaque') refuse(parameter.node, parameter.type.why);
      const carrier =
        parameter.type.kind === 'record' ? this.carrier(`argument ${position + 1}`, parameter.type) : undefined;
      return { ...parameter, incoming: new PointsTo(), carrier };
    });
    if (result.kind === 'void') return;
    if (name === world.policy.entry) this.resultCarrier = world.newObject('return', result, this.nameAt);
    else if (result.kind !== 'integer') this.resultCarrier = this.carrier('result', result);
  }

  get procedureName(): string {
    return this.name === MAIN ? `${MAIN}()` : this.name;
  }

  get nameAt(): Span {
    return this.item.names[0];
  }

  lower(): void {
    const { world, nameAt } = this;
    const code = new Code('run', nameAt, this);
    const block = field(this.node, 'body');
    const jumps = new Jumps(code, block);
    const unset: MemoryObject[] = [];
    const context = {
      world,
      code,
      scope: new Scope(world.fileScope),
      owner: this,
      jumps,
      unset,
      mayJump: jumps.hasLabels,
    };
    const parameters = this.receive(context);
    const statements = code.capture(() => lowerBlockItems(context, block.children));
    for (const object of unset) reset(context, object, false, object.declaredAt);
    code.emitAll(statements);
    if (statements.at(-1)?.kind !== 'return') this.leave(context, undefined, { start: block.end - 1, end: block.end });
    this.lowered = { code, parameters, body: tidy(code.statements) };
  }

  /** Returns from the function. */
  leave(context: Context, given: Value | undefined, at: Span): void {
    const { code } = context;
    const { result, resultCarrier } = this;
    if (!given && result.kind !== 'void')
      return code.require(FALSE, 'unsupported', `'${this.name}' ends without a result`, at);
    if (given && result.kind === 'void') mapValue(given, code.simple);
    const value = given && converted(given, result, at);
    if (value && resultCarrier) assignTo(context, placeOf(resultCarrier), value, at);
    if (this.isGuarded) code.assign(this.activeFlag, FALSE, at);
    code.emit({
      kind: 'return',
      value: value?.kind === 'integer' && !resultCarrier ? value.value : undefined,
      site: code.site(at),
    });
  }

  /** Declares the parameters, and gives those of the procedure. */
  private receive(context: Context): Variable[] {
    const { world, code, scope } = context;
    const objects = this.parameters.map(({ node, name, type }) =>
      world.automatic(this, node, name?.text ?? '(unnamed)', type),
    );
    const passed = this.parameters.map(({ type }, position): Variable[] => {
      const { isGlobal, parts, name } = objects[position];
      if (type.kind !== 'integer' && type.kind !== 'pointer') return [];
      const roles = type.kind === 'pointer' ? (['value', 'object'] as const) : (['value'] as const);
      return roles.map((role) =>
        isGlobal ? code.newLocal(`${name}(passed ${role})`, parts[0].typeOf(role)) : code.variableOf(parts[0], role),
      );
    });
    if (this.isGuarded) {
      const message = `'${this.name}' is called again while the address of one of its variables is in use, which is not supported`;
      code.require(unary('!', read(this.activeFlag, 0)), 'unsupported', message, this.nameAt);
      code.assign(this.activeFlag, TRUE, this.nameAt);
    }
    this.parameters.forEach(({ node, name, type, incoming, carrier }, position) => {
      const object = objects[position];
      if (name) scope.declare(name.text, { kind: 'object', object });
      object.mayBeUnset = carrier !== undefined;
      if (carrier) return copyTyped(context, addressOf(object), addressOf(carrier), type, node);
      const targets = world.read(incoming, this);
      world.include(object.parts[0].pointsTo, targets);
      if (passed[position][0].name === code.variableOf(object.parts[0], 'value').name) return;
      const [offset, number] = passed[position].map((variable) => read(variable, code.site(node)));
      const value =
        type.kind === 'pointer'
          ? { kind: 'pointer', type, address: { offset, object: number, targets } }
          : { kind: 'integer', type, value: offset };
      store(context, addressOf(object), { value: value as ScalarValue }, node);
    });
    return passed.flat();
  }

  private carrier(what: string, type: CType): MemoryObject {
    const object = this.world.newObject(`${what} of ${this.name}`, type, this.nameAt);
    object.visibility = 'internal';
    object.mayBeUnset = type.kind === 'record';
    return object;
  }
}
