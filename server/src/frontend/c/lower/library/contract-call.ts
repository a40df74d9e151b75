// Lowers a call by its contract.
import { binary, constant, known } from '../../../../ir/build';
import type { Expression } from '../../../../ir/expression';
import { BOOL, U64 } from '../../../../ir/types';
import type { Span } from '../../../../support/source';
import { plural } from '../../../../support/wording';
import { child, mapTree, type SyntaxNode } from '../../../syntax/node';
import { inClause, PolicyError } from '../../entry/policy-error';
import { field, findNode, withoutParentheses } from '../../parse/nodes';
import type { ContractClause, ContractOperand } from '../../policy/contract';
import { refuse } from '../../refusal';
import { BYTE, INT, sizeOfType, spell, unsignedOfSize, type CType, type IntegerType } from '../../types/ctype';
import { typeOf } from '../constants';
import { isDiscarded, Scope, type Context } from '../context';
import { frozen, valueOf } from '../evaluate';
import { withGhostReads, withoutFaults } from '../ghost';
import { advanced, assignTo, begin, load, valueIn } from '../memory';
import { asInteger, converted, integer, NOTHING, startOf, type Address, type Value } from '../value';
import { contractFor, type FoundContract } from './contracts';
import { Digest } from './digest';
import { errnoAddress } from './errno';
import { type Expansion } from './expansion';
import { allocate, product } from './heap';
import { outlets } from './outlets';
import { outputInteger, outputValue } from './outputs';
import { isByteLike, nameOfArgument, type PrototypeParameter } from './prototype';
import { forEachScalar, HIDDEN_VALUE, isIncomplete, regionAt, requireNoLongerArray, type Region } from './regions';
import { LibraryState } from './state';
import { sizeOf } from './sizes';

const ONE = constant(1, U64);

/** `result` is its type as far as the call tells, for a function with no prototype. */
export function callByContract(
  call: Expansion,
  contract: FoundContract,
  given: readonly Value[],
  result?: CType,
): Value {
  const { world, code, at } = call;
  if (code.purpose !== 'run' && code.purpose !== 'type') refuse(at, 'a call is not allowed here');
  if (code.purpose === 'run') LibraryState.of(world).trusted.add(promiseOf(contract));
  return new ContractCall(call, contract, given).lower(contract.prototype?.result ?? result);
}

/** For the scope. What is written and not read loses its old bytes, which is easy to promise by mistake. */
function promiseOf({ name, text, clauses }: FoundContract): string {
  const [read, written] = ['reads', 'writes'].map((wanted) =>
    clauses.flatMap(({ kind, operands }) => (kind === wanted ? operands.filter((each) => !isEmpty(each)) : [])),
  );
  const wiped = written
    .map((each) => each.text)
    .filter((each) => each !== 'return' && !read.some((one) => one.text === each));
  const note = wiped.length > 0 ? ` (${wiped.join(', ')}: every byte, on every call)` : '';
  return `extern ${name}: ${text || 'no effect'}${note}`;
}

class ContractCall {
  private readonly parameters: readonly PrototypeParameter[];
  private readonly values: readonly Value[];
  /** Where the contract's expressions are lowered. */
  private readonly inside: Context;
  /** What has been read, if anything that is written hangs on that. */
  private digest?: Digest;
  /** The arguments that an `output` names by value. */
  private readonly shown: Value[] = [];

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
      operand.root === 'return'
        ? []
        : this.asGhost(() => this.regionsOf(clause, operand)).map((region) => ({ clause, region })),
    );
    for (const { clause, region } of regions)
      this.checkFieldsAreNamed(region, region.isWhole ? '.' : '->', isRead(clause));
    for (const { name, type } of this.parameters)
      if (type.kind === 'record') this.checkFieldsAreNamed({ name, element: type, count: ONE }, '.', true);
    const resultCount =
      ofResult?.operand.size === undefined ? undefined : this.asGhost(() => this.count(ofResult.operand));
    if (named.some(({ clause }) => clause.kind === 'writes')) this.absorbArguments();
    for (const value of this.shown) {
      if (value.kind === 'record') this.output(regionAt(value, 'an argument'));
      else outputInteger(call, asInteger(value, call.at).value);
    }
    for (const { clause, region } of regions) if (clause.kind === 'output') this.output(region);
    for (const { clause, region } of regions) if (isRead(clause)) this.read(region);
    for (const { clause, region } of regions) if (!isRead(clause)) this.write(clause, region);

    if (ofResult && result?.kind === 'void') this.fail(ofResult.operand.span, `'${call.name}' returns nothing`);
    const isCounted = result !== undefined && this.isSeen(ofResult?.clause.level);
    if (result?.kind === 'void' || (isDiscarded(call.context, call.at) && !isCounted)) return NOTHING;
    if (!result) refuse(call.at, `'${call.name}' has no prototype, so the type of its result is not known`);
    // Like an input, a result that no clause names is secret.
    const clause = ofResult?.clause ?? { kind: 'fresh', level: call.topLevel, operands: [] };
    if (result.kind === 'pointer')
      return { kind: 'pointer', type: result, address: this.newBlock(clause, result.to, resultCount) };
    if (ofResult && resultCount) this.fail(ofResult.operand.span, 'the result is no pointer, so it takes no size');
    if (result.kind === 'integer') return integer(this.next(clause, result, 'return'), result);
    return this.newRecord(clause, result);
  }

  private asGhost<T>(work: () => T): T {
    return withGhostReads(this.inside, () => withoutFaults(this.inside, `the contract of '${this.call.name}'`, work));
  }

  /** With its padding, since a function that sends a struct sends that too. */
  private output(region: Region): void {
    const { call } = this;
    const { element: type, start: address, count, firstBit } = region;
    if (firstBit !== undefined)
      return outputInteger(call, asInteger(valueIn(call.context, { type, address, firstBit }, call.at), call.at).value);
    const size = type.kind === 'void' || isIncomplete(call, type) ? 1 : sizeOfType(type, call.at);
    const bytes = size > 1 ? { ...region, element: BYTE, count: call.kept(binary(count, '*', size)) } : region;
    forEachScalar(call, bytes, (at, scalar) =>
      outputValue(call, call.load(at, scalar.kind === 'integer' ? scalar : BYTE)),
    );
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
        if (place && 'address' in place)
          return [
            { ...regionAt({ type, address: frozenAddress(call, place.address) }, name), firstBit: place.firstBit },
          ];
        if (kind === 'output') this.shown.push(valueOf(inside, node));
        return kind === 'reads' || kind === 'output'
          ? []
          : refuse(span, `'${name}' is passed by value, so it cannot be written`);
      }
      if (isEmpty(operand)) return [];
      const value = place ? valueIn(inside, place, call.at) : valueOf(inside, node);
      if (value.kind !== 'pointer') return [];
      const element = value.type.to;
      const declared = type.kind === 'array' ? (type.length === 0 ? undefined : type.length) : parameter?.length;
      const isUnsized = operand.size === undefined && declared === undefined;
      if (isUnsized && (isByteLike(element) || type.kind === 'array' || parameter?.isArray))
        refuse(span, `give the size of '${name}', as in '${name}[16]'`);
      const count =
        operand.size !== undefined
          ? this.count(operand)
          : typeof declared === 'object'
            ? this.observedSize(this.atCall(declared))
            : constant(declared ?? 1, U64);
      if (isIncomplete(call, element) && (known(count) ?? 2n) > 1n)
        refuse(span, `'${spell(element)}' has no size, so '${name}' stands for one hidden value`);
      const skipped = operand.first === undefined ? 0 : this.bytesBefore(operand.first, element);
      const region = { name, start: frozenAddress(call, advanced(value.address, skipped)), element, count };
      if (isUnsized && !(parameter && this.isGivenOneObject(parameter))) requireNoLongerArray(call, region);
      return [region];
    });
  }

  /** Whether the argument is written as `&x` or `&x->field`. */
  private isGivenOneObject(parameter: PrototypeParameter): boolean {
    const nodes = child(this.call.at, 'arguments')?.children ?? [];
    if (nodes.length !== this.parameters.length) return false;
    const node = withoutParentheses(nodes[this.parameters.indexOf(parameter)]);
    if (node.kind !== 'pointer_expression' || field(node, 'operator').text !== '&') return false;
    const { type } = this.values[this.parameters.indexOf(parameter)];
    const target = withoutParentheses(field(node, 'argument'));
    return (
      ['identifier', 'field_expression'].includes(target.kind) &&
      type.kind === 'pointer' &&
      sizeOfType(typeOf(this.call.context, target), target) <=
        (isIncomplete(this.call, type.to) ? 0 : sizeOfType(type.to, target))
    );
  }

  /** A struct does not cover what its fields lead to, so the contract must name that. */
  private checkFieldsAreNamed(
    { name, element, count }: Pick<Region, 'name' | 'element' | 'count'>,
    joint: string,
    isFollowed: boolean,
  ): void {
    const { call, contract } = this;
    if (known(count) === 0n) return;
    const plain = (text: string): string => text.replaceAll('->', '.');
    const operands = contract.clauses.flatMap((clause) => clause.operands);
    for (const { path, isTail } of outlets(element, call.at)) {
      if (!isFollowed && !isTail) continue;
      if (!path) {
        if (call.code.purpose === 'run')
          LibraryState.of(call.world).trusted.add(`${call.name} follows no pointer in an array of ${name}`);
        continue;
      }
      const text = name + joint + path.join('.');
      const naming = operands.filter((each) => plain(each.text) === plain(text));
      if (naming.length === 0)
        this.fail(
          contract.span,
          `this contract says nothing of the ${isTail ? 'array' : 'pointer'} '${text}': name it, as in 'reads ${text}[16]', or 'reads ${text}[0]' if it is not followed`,
        );
      if (!naming.every(isEmpty))
        call.code.requireSupport(
          binary(count, '<=', 1),
          `the contract of '${call.name}' can cover '${text}' only in the first element of '${name}': link the file that defines it`,
          call.at,
        );
    }
  }

  private listOfParameters(): string {
    const names = this.parameters.map(({ name }) => `'${name}'`);
    return names.length > 0 ? `, which has ${names.join(', ')}` : '';
  }

  private count({ first, size = '1', span }: ContractOperand): Expression {
    return inClause(this.contract.placed(span), () =>
      this.observedSize(this.parse(first === undefined ? size : `(${size}) - (${first})`)),
    );
  }

  private observedSize(node: SyntaxNode): Expression {
    const count = sizeOf(this.call, this.inside, node);
    this.call.observe(count, `a size that '${this.call.name}' is given`);
    return count;
  }

  /** The bytes before the element `first`. */
  private bytesBefore(first: string, element: CType): Expression {
    const { call } = this;
    const [index, size] = [sizeOf(call, this.inside, this.parse(first)), sizeOfType(element, call.at)];
    const isInReach = binary(index, '<', 2n ** 63n / BigInt(size || 1));
    call.requireDefined(isInReach, `'${call.name}' is given a range that starts outside its object`);
    return binary(index, '*', size);
  }

  private parse(text: string): SyntaxNode {
    const isParameter = (name: string): boolean => this.parameters.some((each) => each.name === name);
    return this.atCall(this.contract.file.unit.expressionOf(text, isParameter));
  }

  /** Places each node of a size at the call. */
  private atCall(size: SyntaxNode): SyntaxNode {
    const { start, end } = this.call.at;
    const tree = mapTree(size, (node) => ({ ...node, start, end }));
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
      else if (value.kind === 'pointer') digest.absorbAddress(value.address);
    }
  }

  /** Even where nothing hangs on it, the memory must be there. */
  private read(region: Region): void {
    const { call, digest } = this;
    const { element: type, start: address, firstBit } = region;
    if (firstBit !== undefined) {
      const { value } = asInteger(valueIn(call.context, { type, address, firstBit }, call.at), call.at);
      digest?.absorb(value);
    } else if (digest) digest.read(region);
    else forEachScalar(call, region, (address, type) => load(call.context, address, type, call.at));
  }

  /** A pointer that it writes leads nowhere. */
  private write(clause: ContractClause, region: Region): void {
    const { call } = this;
    const { element, start, firstBit } = region;
    if (firstBit !== undefined && element.kind === 'integer') {
      const value = integer(this.next(clause, element, region.name), element);
      return assignTo(call.context, { type: element, address: start, firstBit }, value, call.at);
    }
    forEachScalar(call, region, (address, type, name) => {
      const stored = type.kind === 'integer' ? type : unsignedOfSize(sizeOfType(type, call.at));
      call.store(address, this.next(clause, stored, name), stored);
    });
  }

  private next({ level }: ContractClause, { scalar }: IntegerType, name: string): Expression {
    const { call, digest } = this;
    if (digest && level === undefined) return digest.squeeze(scalar);
    if (this.isSeen(level))
      return call.drawShared(name === 'return' ? `calls of ${call.name}` : `${name} from ${call.name}`, scalar, level);
    return call.draw(name === 'return' ? call.title : `${name} from ${call.title}`, scalar, level);
  }

  /** Whether an observer may know the fresh values of this level, and so tell from one how many came before. */
  private isSeen(level: string | undefined): level is string {
    return level !== undefined && level !== this.call.topLevel;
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
    const mayPointIntoArgument = this.values.some(({ kind }) => kind === 'pointer' || kind === 'record');
    if (call.code.purpose === 'run' && mayPointIntoArgument)
      LibraryState.of(call.world).trusted.add(`${call.name} returns no pointer into an argument`);
    const element = isIncomplete(call, to) ? HIDDEN_VALUE : to.kind === 'void' ? BYTE : to;
    const count = given ?? ONE;
    const { size, isImpossible } = product(call, count, constant(sizeOfType(element, call.at), U64));
    const isRefused = clause.kind === 'writes' ? this.digest?.squeeze(BOOL) : undefined;
    return allocate(call, {
      size,
      isImpossible: isRefused ? binary(isImpossible, '|', isRefused) : isImpossible,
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

function isRead({ kind }: ContractClause): boolean {
  return kind === 'reads' || kind === 'output';
}

function isEmpty({ size, first }: ContractOperand): boolean {
  return size?.trim() === '0' && first === undefined;
}

function frozenAddress(call: Expansion, address: Address): Address {
  return { ...address, pointer: call.code.frozen(address.pointer) };
}
