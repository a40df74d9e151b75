import { sizeOf, type Variable } from '../ir/expression';
import { nameOf } from '../interpreter/effect';
import type { Instruction, Place } from '../interpreter/instructions';
import type { Machine } from '../interpreter/machine';
import type { Global } from '../ir/program';
import { BOOL, formatValue, type ScalarType } from '../ir/types';
import { findRepeat, type Cause } from './cause';
import { CauseTable } from './cause-table';

const BRANCH = 'the branch';

/** How a value is shown. */
type Form = Pick<Variable, 'type' | 'pointer'>;

export type RunIndex = 0 | 1;

/** A run that goes on alone, since a branch went different ways. */
export interface Detour {
  readonly run: RunIndex;
  readonly branch: Cause;
  readonly shared: CauseTable;
}

/** Executes both runs in step, or one on a detour, and keeps the cause of each value that differs. */
export class Tracker {
  /** By address. On a detour, only what the detour has written. */
  readonly memory = new CauseTable();
  /** Beside the operand stack. On a detour, only what the detour has pushed. */
  readonly stack: (Cause | undefined)[] = [];
  private readonly lead: Machine;

  constructor(
    private readonly machines: readonly Machine[],
    private readonly clock: { readonly time: number },
    private readonly detour?: Detour,
  ) {
    this.lead = machines[0];
  }

  execute(): void {
    const { lead, stack } = this;
    const { instruction } = lead;
    switch (instruction.op) {
      case 'push':
      case 'address':
        stack.push(undefined);
        break;
      case 'load': {
        const address = lead.addressOf(instruction.place);
        for (let element = 0; element < sizeOf(instruction.place.variable); element++)
          stack.push(this.causeAt(address + element));
        break;
      }
      case 'loadElement':
        return this.compute(stack.pop() ?? this.causeAt(lead.addressOf(instruction.place) + Number(lead.peek())));
      case 'unary':
      case 'convert':
        return this.compute(stack.pop());
      case 'binary': {
        const right = stack.pop();
        return this.compute(stack.pop() ?? right);
      }
      case 'store':
        this.store(instruction.place, instruction.count);
        break;
      case 'storeElement':
        return this.storeElement(instruction.place);
      case 'call':
        this.pass(instruction);
        break;
      case 'loop':
        return this.passLoopHead();
      case 'return':
        this.giveBack();
        break;
      case 'branch':
      case 'require':
      case 'observe':
      case 'drop':
        stack.pop();
    }
    this.advance();
  }

  /** The step at which the operand `depth` below the top, which differs, is put to use. */
  explainOperand(depth: number, use: string, type: ScalarType = BOOL): Cause {
    const previous = this.stack[this.stack.length - 1 - depth];
    const subject = previous?.subject === BRANCH ? 'the earlier branch' : this.subjectOf(previous);
    return this.link(previous, BRANCH, () => `${subject} ${use} ${this.operands(depth, { type })}`);
  }

  private compute(cause: Cause | undefined): void {
    this.advance();
    this.stack.push(this.detour || this.lead.peek() !== this.machines[1].peek() ? cause : undefined);
  }

  private store(place: Place, count: number): void {
    const address = this.lead.addressOf(place);
    const causes = this.stack.splice(-count);
    const links = causes.map((cause, element) =>
      this.assignment(place, cause, count - 1 - element, count > 1 ? element : undefined),
    );
    for (let element = 0; element < sizeOf(place.variable); element++)
      this.memory.set(address + element, links[count > 1 ? element : 0]);
  }

  private storeElement(place: Place): void {
    const { lead, machines } = this;
    const [index, value] = this.stack.slice(-2);
    const addresses = machines.map((machine) => machine.addressOf(place) + Number(machine.peek(1)));
    const message = (): string =>
      `${this.subjectOf(index)} picks the element of '${nameOf(lead, place)}' ${this.operands(1)}`;
    const link =
      index && !this.detour
        ? this.link(index, `'${nameOf(lead, place)}'`, message, this.globalAt(place))
        : this.assignment(place, value ?? index, 0, lead.peek(1));
    this.stack.length -= 2;
    this.advance();
    for (const address of addresses) {
      this.memory.set(address, this.detour || lead.memory[address] !== machines[1].memory[address] ? link : undefined);
    }
  }

  private assignment(
    place: Place,
    cause: Cause | undefined,
    depth: number,
    element?: number | bigint,
  ): Cause | undefined {
    const previous = cause ?? this.detour?.branch;
    if (!previous || place.variable.isInternal) return previous;
    const subject = `'${nameOf(this.lead, place)}${element === undefined ? '' : `[${element}]`}'`;
    const message = (): string => this.flow(previous, subject, depth, place.variable);
    return this.link(previous, subject, message, this.globalAt(place));
  }

  private pass({ callee }: Extract<Instruction, { op: 'call' }>): void {
    const { procedure, places, parameterSize } = this.lead.executable.code(callee);
    const causes = this.stack.splice(this.stack.length - parameterSize);
    const base = this.lead.memory.length;
    for (const { variable, storage, offset } of places.slice(0, procedure.parameters.length)) {
      for (let at = offset; storage === 'local' && at < offset + sizeOf(variable); at++) {
        const cause = causes[at];
        const subject = `'${variable.name}'`;
        const message = (): string => this.flow(cause, `${subject} of '${callee}'`, parameterSize - 1 - at, variable);
        this.memory.set(base + at, cause && !variable.isInternal ? this.link(cause, subject, message) : cause);
      }
    }
  }

  /** A loop that a run skips is one step, from whatever it reads to all that it changes. */
  private passLoopHead(): void {
    const { lead, machines, detour } = this;
    if (!lead.longLoops) return this.advance();
    const { instruction } = lead;
    const span = lead.spanAt(instruction.site);
    const counts = machines.map(({ longLoops }) => longLoops?.skips.length);
    this.advance();
    for (const skip of machines.flatMap(({ longLoops }, run) => longLoops?.skips.slice(counts[run]) ?? [])) {
      const previous = skip.read.map((address) => this.causeAt(address)).find((cause) => cause) ?? detour?.branch;
      for (const { address, name } of skip.written) {
        const written = lead.executable.owners.at(address);
        const subject = `'${written?.name ?? name}'`;
        const message = `${this.subjectOf(previous)} flows to ${subject} in this loop, which is too long to replay`;
        const differs = detour || lead.memory[address] !== machines[1].memory[address];
        const step = { previous, span, message, time: this.clock.time, written, instruction };
        this.memory.set(address, differs ? { subject, step } : undefined);
      }
    }
  }

  private giveBack(): void {
    const { result, name } = this.lead.frame.code.procedure;
    if (!result) return;
    const previous = this.stack.pop() ?? this.detour?.branch;
    const subject = `the result of '${name}'`;
    this.stack.push(previous && this.link(previous, subject, () => this.flow(previous, subject, 0, { type: result })));
  }

  private link(previous: Cause | undefined, subject: string, message: () => string, written?: Global): Cause {
    const { instruction, frame } = this.lead;
    const context = frame.caller?.code.instructions[frame.returnPc - 1];
    const span = this.lead.spanAt(instruction.site);
    return (
      findRepeat(previous, { instruction, context, written }) ?? {
        subject,
        step: { previous, span, message: message(), time: this.clock.time, written, instruction, context },
      }
    );
  }

  private flow(from: Cause | undefined, to: string, depth: number, form: Form): string {
    if (!this.detour && from?.subject === to) return `${to} still differs ${this.operands(depth, form)}`;
    if (!this.detour) return `${this.subjectOf(from)} flows to ${to} ${this.operands(depth, form)}`;
    const value = this.format(this.lead.peek(depth), form);
    const origin = from === this.detour.branch ? '' : `, from ${this.subjectOf(from)}`;
    return `only run ${this.detour.run + 1} gets here, and sets ${to} to ${value}${origin}`;
  }

  private operands(depth: number, form?: Form): string {
    const shown = this.machines.map((machine) => this.format(machine.peek(depth), form));
    return `(${shown[0]} in run 1, ${shown[1]} in run 2)`;
  }

  private format(value: bigint, form?: Form): string {
    if (!form) return String(value);
    return form.pointer
      ? (this.lead.executable.program.objects?.get(value)?.name ?? 'NULL')
      : formatValue(value, form.type);
  }

  private subjectOf(cause: Cause | undefined): string {
    return cause?.subject ?? 'a secret';
  }

  private globalAt(place: Place): Global | undefined {
    return this.lead.executable.owners[this.lead.addressOf(place)];
  }

  private causeAt(address: number): Cause | undefined {
    return this.memory.has(address) ? this.memory.get(address) : this.detour?.shared.get(address);
  }

  private advance(): void {
    for (const machine of this.machines) machine.execute();
  }
}
