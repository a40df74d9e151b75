// Lowers a call by its contract.
import { binary, constant, convert, keptIf, known } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL, U64 } from '../../../../ir/types';
import type { Span } from '../../../../support/source';
import { plural } from '../../../../support/wording';
import { mapTree, type SyntaxNode } from '../../../syntax/node';
import { inClause, PolicyError } from '../../entry/policy-error';
import { field, findNode } from '../../parse/nodes';
import type { ContractClause, ContractOperand } from '../../policy/contract';
import { refuse } from '../../refusal';
import { BYTE, INT, sizeOfType, spell, unsignedOfSize, type CType, type IntegerType } from '../../types/ctype';
import { Scope, type Context } from '../context';
import { frozen, valueOf } from '../evaluate';
import { advanced, begin, valueIn } from '../memory';
import {
  asInteger,
  converted,
  integer,
  integerConstant,
  isNull,
  isScalar,
  NOTHING,
  startOf,
  type Address,
  type Value,
} from '../value';
import { contractFor, type FoundContract } from './contracts';
import { Digest } from './digest';
import { errnoAddress } from './errno';
import { ZERO, type Expansion } from './expansion';
import { allocate } from './heap';
import { isByteLike, nameOfArgument, type PrototypeParameter } from './prototype';
import { forEachScalar, HIDDEN_VALUE, isIncomplete, regionAt, type Region } from './regions';
import { LibraryState } from './state';
import { isResultDropped } from './surroundings';

const ONE = constant(1, U64);

/** `result` is its type as far as the call tells, for a function with no prototype. */
export function callByContract(
  call: Expansion,
  contract: FoundContract,
  given: readonly Value[],
  result?: CType,
): Value {
  const { world, code, name, at } = call;
  if (code.purpose !== 'run' && code.purpose !== 'type') refuse(at, 'a call is not allowed here');
  if (contract.clauses.some(({ kind }) => kind === 'output'))
    refuse(at, `the contract of '${name}' has an 'output' clause, which is not supported yet`);
  if (code.purpose === 'run') LibraryState.of(world).trusted.add(`extern ${name}: ${contract.text || 'no effect'}`);
  return new ContractCall(call, contract, given).lower(contract.prototype?.result ?? result);
}

class ContractCall {
  private readonly parameters: readonly PrototypeParameter[];
  private readonly values: readonly Value[];
  /** Where the contract's expressions are lowered. */
  private readonly inside: Context;
  /** What has been read, if anything that is written hangs on that. */
  private digest?: Digest;

  constructor(
    private readonly call: Expansion,
    private readonly contract: FoundContract,
    given: readonly Value[],
  ) {
    const { context, name, at } = call;
    const { parameters: declared = [], isVariadic = true } = contract.prototype ?? {};
    if (given.length < declared.length || (given.length > declared.length && !isVariadic))
      refuse(at, `'${name}' takes ${plural(declared.length, 'argument')}`);
    this.parameters = given.map(
      ({ type }, position) => declared.at(position) ?? { name: nameOfArgument(position), type },
    );
    this.values = given.map((value, position) => frozen(context, converted(value, this.parameters[position].type, at)));
    const scope = new Scope(contract.file.scope);
    this.parameters.forEach(({ name }, position) =>
      scope.declare(name, { kind: 'value', value: this.values[position] }),
    );
    this.inside = { ...context, scope };
  }

  lower(result: CType | undefined): Value {
    const { call, contract } = this;
    this.checkPointersAreNamed();
    for (const value of this.values) if (value.kind === 'pointer') call.observePointer(value.address);
    const named = contract.clauses.flatMap((clause) => clause.operands.map((operand) => ({ clause, operand })));
    const ofResult = named.find(({ operand }) => operand.root === 'return');
    // Every size and pointer is worked out before anything is written.
    const regions = named.flatMap(({ clause, operand }) =>
      operand.root === 'return' ? [] : this.regionsOf(clause, operand).map((region) => ({ clause, region })),
    );
    const resultCount = ofResult?.operand.size === undefined ? undefined : this.count(ofResult.operand);
    if (named.some(({ clause }) => clause.kind === 'writes')) this.absorbArguments();
    for (const { clause, region } of regions) if (clause.kind === 'reads') this.read(region);
    for (const { clause, region } of regions) if (clause.kind !== 'reads') this.write(clause, region);

    if (ofResult && result?.kind === 'void') this.fail(ofResult.operand.span, `'${call.name}' returns nothing`);
    const isDropped = isResultDropped(call);
    if (result?.kind === 'void' || (isDropped && !result)) return NOTHING;
    if (isDropped && result && isScalar(result)) return converted(integerConstant(0), result, call.at);
    if (!result) refuse(call.at, `'${call.name}' has no prototype, so the type of its result is not known`);
    // Like an input, a result that no clause names is secret.
    const clause = ofResult?.clause ?? { kind: 'fresh', level: call.topLevel, operands: [] };
    if (result.kind === 'pointer')
      return { kind: 'pointer', type: result, address: this.newBlock(clause, result.to, resultCount) };
    if (ofResult && resultCount) this.fail(ofResult.operand.span, 'the result is no pointer, so it takes no size');
    if (result.kind === 'integer') return integer(this.next(clause, result, 'return'), result);
    return this.newRecord(clause, result);
  }

  private checkPointersAreNamed(): void {
    const { call, contract } = this;
    const roots = new Set(contract.clauses.flatMap(({ operands }) => operands.map(({ root }) => root)));
    this.parameters.forEach(({ name, type }, position) => {
      if (type.kind !== 'pointer') return;
      if (type.to.kind === 'function')
        refuse(call.at, `'${call.name}' may call its argument '${name}', which a contract cannot say`);
      if (roots.has(name)) return;
      if (contract.prototype && position >= contract.prototype.parameters.length)
        refuse(call.at, `the contract of '${call.name}' says nothing of this pointer for its '...', '${name}'`);
      this.fail(
        contract.span,
        `this contract says nothing of the pointer '${name}': name it, as in 'reads ${name}[16]', or 'reads ${name}[0]' if it is not followed`,
      );
    });
  }

  /** None for an integer argument, which is always read. */
  private regionsOf({ kind }: ContractClause, operand: ContractOperand): Region[] {
    const { call, inside } = this;
    const { text: name, span } = operand;
    const parameter = this.parameters.find((each) => each.name === name);
    if (name === 'errno' && !parameter) return [regionAt({ type: INT, address: errnoAddress(call) }, name)];
    return inClause(this.contract.placed(span), () => {
      if (!inside.scope.find(operand.root))
        refuse(span, `'${operand.root}' is no parameter of '${call.name}'${this.listOfParameters()}`);
      const node = this.parse(name);
      const place = inside.world.evaluator.placeOf(inside, node);
      const { type } = place ?? valueOf(inside, node);
      if (type.kind !== 'pointer' && type.kind !== 'array') {
        if (operand.size !== undefined) refuse(span, `'${name}' is no pointer, so it takes no size`);
        if (place && 'address' in place) return [regionAt({ type, address: frozenAddress(call, place.address) }, name)];
        return kind === 'reads' ? [] : refuse(span, `'${name}' is passed by value, so it cannot be written`);
      }
      const value = place ? valueIn(inside, place, call.at) : valueOf(inside, node);
      if (value.kind !== 'pointer') return [];
      const element = value.type.to;
      const declared = type.kind === 'array' ? type.length : parameter?.length;
      if (operand.size === undefined && declared === undefined && isByteLike(element))
        refuse(span, `give the size of '${name}', as in '${name}[16]'`);
      const count = operand.size === undefined ? constant(declared ?? 1, U64) : this.count(operand);
      if (isIncomplete(call, element) && (known(count) ?? 2n) > 1n)
        refuse(span, `'${spell(element)}' has no size, so '${name}' stands for one hidden value`);
      const skipped = operand.first && binary(this.evaluate(operand.first), '*', sizeOfType(element, call.at));
      return [{ name, start: frozenAddress(call, advanced(value.address, skipped || 0)), element, count }];
    });
  }

  private listOfParameters(): string {
    const names = this.parameters.map(({ name }) => `'${name}'`);
    return names.length > 0 ? `, which has ${names.join(', ')}` : '';
  }

  private count({ first, size = '1', span }: ContractOperand): Expression {
    const count = inClause(this.contract.placed(span), () =>
      this.evaluate(first === undefined ? size : `(${size}) > (${first}) ? (${size}) - (${first}) : 0`),
    );
    this.call.observe(count, `a size that '${this.call.name}' is given`);
    return count;
  }

  /** As a `U64`, which is 0 for a negative value. */
  private evaluate(text: string): Expression {
    const { call } = this;
    const value = call.kept(asInteger(valueOf(this.inside, this.parse(text)), call.at).value);
    if (!value.type.signed) return call.kept(convert(value, U64));
    if (known(value) !== undefined) return convert(keptIf(binary(value, '>', 0), value), U64);
    const count = call.register(ZERO);
    call.when(binary(value, '>', 0), () => count.set(value));
    return count.value;
  }

  /** Each of its nodes is placed at the call. */
  private parse(text: string): SyntaxNode {
    const { start, end } = this.call.at;
    const isParameter = (name: string): boolean => this.parameters.some((each) => each.name === name);
    const tree = mapTree(this.contract.file.unit.expressionOf(text, isParameter), (node) => ({ ...node, start, end }));
    const change = findNode(tree, ({ kind }) => kind === 'assignment_expression' || kind === 'update_expression');
    if (change) refuse(change, 'a size can have no side effect');
    const call = findNode(tree, (node) => node.kind === 'call_expression' && !this.isMeasure(field(node, 'function')));
    return call ? refuse(call, "a size may call only the built-in 'strlen' and 'strnlen'") : tree;
  }

  private isMeasure({ text }: SyntaxNode): boolean {
    const { world, at } = this.call;
    return /^strn?len$/.test(text) && !this.inside.scope.own(text) && !contractFor(world, text, at);
  }

  private absorbArguments(): void {
    const digest = (this.digest = new Digest(this.call, this.call.name));
    for (const value of this.values) {
      if (value.kind === 'record') digest.read(regionAt(value, 'an argument'));
      else if (value.kind === 'integer') digest.absorb(value.value);
      else if (value.kind === 'pointer') digest.absorb(isNull(value.address.pointer));
    }
  }

  /** Even where nothing hangs on it, the memory must be there. */
  private read(region: Region): void {
    const { call, digest } = this;
    if (digest) digest.read(region);
    else forEachScalar(call, region, (address) => call.byteAt(address, 0));
  }

  /** A pointer that it writes leads nowhere. */
  private write(clause: ContractClause, region: Region): void {
    const { call } = this;
    forEachScalar(call, region, (address, type, name) => {
      const stored = type.kind === 'integer' ? type : unsignedOfSize(sizeOfType(type, call.at));
      call.store(address, this.next(clause, stored, name), stored);
    });
  }

  private next({ level }: ContractClause, { scalar }: IntegerType, name: string): Expression {
    const { call, digest } = this;
    if (digest && level === undefined) return digest.squeeze(scalar);
    return call.draw(name === 'return' ? call.title : `${name} from ${call.title}`, scalar, level);
  }

  /** It is on the heap. It may be null, as an allocation may, or for what was read. */
  private newBlock(clause: ContractClause, to: CType, given?: Expression): Address {
    const { call } = this;
    const isNamed = clause.operands.length > 0;
    if (to.kind === 'function' || !isNamed || (!given && isByteLike(to)))
      refuse(
        call.at,
        `the contract of '${call.name}' does not say what its result points to: say 'writes return[16]' for a new block`,
      );
    const element = isIncomplete(call, to) ? HIDDEN_VALUE : to.kind === 'void' ? BYTE : to;
    const count = given ?? ONE;
    return allocate(call, {
      size: call.kept(binary(count, '*', sizeOfType(element, call.at))),
      isImpossible: clause.kind === 'writes' ? this.digest?.squeeze(BOOL) : undefined,
      element,
      onSuccess: (start) => this.write(clause, { name: '*return', start, element, count }),
    });
  }

  private newRecord(clause: ContractClause, type: CType): Value {
    const { world, context, name, at } = this.call;
    if (type.kind !== 'record' || !context.owner)
      refuse(at, type.kind === 'opaque' ? type.why : 'a call is not allowed here');
    const object = world.automatic(context.owner, at, `${name}()`, type);
    object.isInternal = true;
    begin(context, object, at);
    this.write(clause, regionAt({ type, address: startOf(object) }, 'return'));
    return { kind: 'record', type, address: startOf(object) };
  }

  private fail(span: Span, message: string): never {
    throw new PolicyError(this.contract.placed(span), message);
  }
}

function frozenAddress(call: Expansion, address: Address): Address {
  return { ...address, pointer: call.code.frozen(address.pointer) };
}
