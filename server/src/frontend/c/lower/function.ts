import { FALSE, read } from '../../../ir/build';
import { readBeforeAssignment } from '../../../ir/definite-assignment';
import type { Variable } from '../../../ir/expression';
import type { Statement } from '../../../ir/program';
import { POINTER } from '../../../ir/types';
import type { Span } from '../../../support/source';
import { child, walk, type SyntaxNode } from '../../syntax/node';
import type { CObject } from '../objects/object';
import type { Item } from '../parse/items';
import { field, withoutParentheses } from '../parse/nodes';
import { notParsed, refuse } from '../refusal';
import { BYTE, isReadOnly, pointerTo, type CType, type IntegerType, type PointerType } from '../types/ctype';
import { baseType, declaredType, isVariadic, parametersOf, type Parameter } from '../types/declarators';
import type { StatementContext } from './blocks';
import { FunctionBuilder } from './builder';
import { Scope, type Context } from './context';
import { simple } from './evaluate';
import type { SourceFile } from './files';
import { Jumps } from './jumps';
import { assignTo, begin, handOver, valueIn } from './memory';
import { lowerStatement } from './statements';
import { converted, expressionOf, isScalar, placeOf, scalar, scalarTypeOf, startOf, type Value } from './value';
import { VARIADIC_ARGUMENTS } from './variadic';
import type { World } from './world';

export interface FunctionParameter extends Parameter {
  /** A struct is handed over in this object. */
  readonly carrier?: CObject;
}

export interface Lowered {
  readonly code: FunctionBuilder;
  readonly parameters: readonly Variable[];
  readonly body: readonly Statement[];
}

/** A function with a body. Making one refuses unless it parses and its heading is in the subset. */
export class CFunction {
  readonly parameters: readonly FunctionParameter[];
  readonly result: CType;
  /** Then it takes one more parameter, a pointer to the arguments for its `...`. */
  readonly isVariadic: boolean;
  /** Holds the result, if that is a struct or this is the entry. */
  readonly resultCarrier?: CObject;
  readonly callees = new Set<CFunction>();
  lowered?: Lowered;
  private readonly node: SyntaxNode;
  /** The names that stand after `&`, and the declarators of the scalars that may be read while they are unset. */
  private readonly needMemory = new Set<string | SyntaxNode>();
  private knowledgeUsed?: number;
  private declarators = new Map<Variable, SyntaxNode>();

  constructor(
    private readonly world: World,
    readonly file: SourceFile,
    readonly name: string,
    readonly item: Item,
    /** No other function has it. */
    readonly procedureName: string,
  ) {
    const node = (this.node = file.unit.treeOf(item));
    const context = { world, scope: file.scope, code: new FunctionBuilder('constant', node) };
    const type = declaredType(context, baseType(context, node), field(node, 'declarator'));
    if (type.kind !== 'function') refuse(item.names[0], notParsed(`the heading of '${name}'`));
    const { result } = type;
    if (result.kind === 'opaque') refuse(field(node, 'type'), result.why);
    this.result = result;
    this.parameters = parametersOf(context, node).map((parameter, position) => {
      if (parameter.type.kind === 'opaque') refuse(parameter.node, parameter.type.why);
      return parameter.type.kind === 'record'
        ? { ...parameter, carrier: this.carrier(`argument ${position + 1}`, parameter.type) }
        : parameter;
    });
    this.isVariadic = isVariadic(node);
    if (result.kind === 'void') return;
    if (this.isEntry) this.resultCarrier = world.newObject('return', result, this.nameAt);
    else if (!isScalar(result)) this.resultCarrier = this.carrier('result', result);
  }

  get isEntry(): boolean {
    return this.name === this.world.policy.entry && this.file === this.world.files.entry;
  }

  get isOutdated(): boolean {
    return !this.lowered || (this.knowledgeUsed ?? Infinity) < this.world.knowledge;
  }

  /** Says that its code allows only for what the world knows now. */
  noteKnowledge(): void {
    this.knowledgeUsed ??= this.world.knowledge;
  }

  get nameAt(): Span {
    return this.item.names[0];
  }

  /** Only memory can be indeterminate, so a scalar that may be read before it is set makes it start again. */
  lower(): void {
    walk(this.node, (node) => {
      const isAddress = node.kind === 'pointer_expression' && child(node, 'operator')?.text === '&';
      if (isAddress) this.needMemory.add(withoutParentheses(field(node, 'argument')).text);
      return true;
    });
    this.lowered = this.lowerBody();
    const unset = readBeforeAssignment(this.lowered.body, [...this.declarators.keys()]);
    for (const [variable, declarator] of this.declarators) if (unset.has(variable)) this.needMemory.add(declarator);
    if (unset.size > 0) this.lowered = this.lowerBody();
  }

  /** Undefined for a scalar that needs memory. */
  variableFor(
    { code }: Context,
    declarator: SyntaxNode,
    name: string,
    type: IntegerType | PointerType,
  ): Variable | undefined {
    if (this.needMemory.has(name) || this.needMemory.has(declarator)) return undefined;
    const variable = code.newLocal({ name, type: scalarTypeOf(type) });
    this.declarators.set(variable, declarator);
    return variable;
  }

  /** Returns from the function. */
  leave(context: Context, given: Value | undefined, at: Span): void {
    const { code } = context;
    const { result, resultCarrier } = this;
    if (!given && result.kind !== 'void') return code.requireSupport(FALSE, `'${this.name}' ends without a result`, at);
    if (given && result.kind === 'void') simple(context, given);
    const value = given && converted(given, result, at);
    if (value?.kind === 'record' && resultCarrier) handOver(context, resultCarrier, value, at);
    else if (value && resultCarrier) assignTo(context, placeOf(resultCarrier), value, at);
    const isReturned = value && value.kind !== 'void' && !resultCarrier;
    code.emit({ kind: 'return', value: isReturned ? expressionOf(value) : undefined, site: code.site(at) });
  }

  private lowerBody(): Lowered {
    const { world, nameAt } = this;
    this.declarators = new Map();
    this.knowledgeUsed = undefined;
    const code = new FunctionBuilder('run', nameAt);
    const block = field(this.node, 'body');
    const jumps = new Jumps(block);
    const scope = new Scope(this.file.scope);
    const context: StatementContext = {
      world,
      code,
      scope,
      owner: this,
      jumps,
      mayJump: jumps.hasLabels,
      lower: lowerStatement,
    };
    const parameters = this.receive(context);
    for (const item of block.children) lowerStatement(context, item);
    if (code.statements.at(-1)?.kind !== 'return')
      this.leave(context, undefined, { start: block.end - 1, end: block.end });
    return { code, parameters, body: code.finish() };
  }

  /** Declares the parameters, and gives those of the procedure. */
  private receive(context: Context): Variable[] {
    const { world, code, scope } = context;
    const passed = this.parameters.map(({ name, type }) =>
      isScalar(type) ? code.newLocal({ name: name?.text ?? '(unnamed)', type: scalarTypeOf(type) }) : undefined,
    );
    if (this.isVariadic) {
      const variable = code.newLocal({ name: '...', type: POINTER });
      passed.push(variable);
      scope.declare(VARIADIC_ARGUMENTS, { kind: 'variable', variable, type: pointerTo(BYTE) });
    }
    this.parameters.forEach(({ node, name, type, carrier }, position) => {
      const variable = passed[position];
      if (!name) return;
      if (variable && isScalar(type) && !this.needMemory.has(name.text))
        return scope.declare(name.text, { kind: 'variable', variable, type });
      const object = world.automatic(this, node, name.text, type);
      object.isReadOnly = isReadOnly(type);
      scope.declare(name.text, { kind: 'object', object });
      begin(context, object, node);
      const value =
        variable && isScalar(type)
          ? scalar(read(variable, code.site(node)), type)
          : carrier && valueIn(context, placeOf(carrier), node);
      if (value)
        assignTo(context, { type, address: { ...startOf(object), isInitialisation: object.isReadOnly } }, value, node);
    });
    return passed.flatMap((variable) => variable ?? []);
  }

  private carrier(what: string, type: CType): CObject {
    const object = this.world.newObject(`${what} of ${this.name}`, type, this.nameAt);
    object.isInternal = true;
    return object;
  }
}
