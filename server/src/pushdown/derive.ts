// Derives the pushdown rules of one procedure, by the F and Φ of Sun, Tang and Chen, in one pass over its statements.
// Jumps are resolved by backpatching.
import type { Call, Site, Variable } from '../ir/expression';
import { expressionsOf } from '../ir/statements';
import { memoize } from '../support/lookup';
import { isVisible, type Procedure, type Statement } from '../ir/program';
import { ExpressionLowering, hasCall } from './lower-expression';
import type { Point } from './rule';
import { RuleWriter, type Exit, type ProcedureRule } from './rule-writer';
import { constant, read } from './term';

/** The paper's F and Φ for one procedure. It holds sites, never positions, and nothing of other procedures. */
export interface ProcedureRules {
  /** The procedure's own, then its result and temporaries. */
  readonly locals: readonly Variable[];
  readonly result?: Variable;
  readonly rules: readonly ProcedureRule[];
  /** By the site of each loop. */
  readonly loopHeads: ReadonlyMap<Site, Point>;
  /** The last point, and the only one with a pop rule. */
  readonly exit: Point;
}

export function deriveRules(procedure: Procedure): ProcedureRules {
  return new Derivation(procedure).finish();
}

class Derivation {
  private readonly writer = new RuleWriter();
  private readonly gotos = new Map<number, Exit[]>();
  private readonly loopHeads = new Map<Site, Point>();
  private readonly locals: Variable[];
  private readonly result?: Variable;
  private readonly expressions: ExpressionLowering;
  private readonly jumps: Record<'break' | 'continue' | 'return', Exit[]> = { break: [], continue: [], return: [] };

  constructor(private readonly procedure: Procedure) {
    this.locals = [...procedure.locals];
    if (procedure.result) {
      this.result = { name: '$result', type: procedure.result, slot: this.locals.length };
      this.locals.push(this.result);
    }
    this.expressions = new ExpressionLowering(this.writer, this.locals, (call) => this.unwindAfter(call));
  }

  finish(): ProcedureRules {
    const { writer, locals, result, loopHeads } = this;
    if (hasGoto(this.procedure.body)) this.clearLocals();
    this.statements(this.procedure.body);
    if (this.gotos.size > 0) throw new Error('a goto has no label after it');
    writer.join(this.jumps.return);
    const exit = writer.here();
    writer.pop(this.procedure.site);
    return { locals, result, rules: writer.rules, loopHeads, exit };
  }

  /** A `goto` may pass over a declaration, and the variable then holds 0, as in the interpreter. */
  private clearLocals(): void {
    const { locals, parameters, site } = this.procedure;
    const updates = locals
      .slice(parameters.length)
      .map((variable) => ({ variable, values: [constant(0n, variable.type, site)], site }));
    this.writer.step(updates, site);
  }

  private statements(statements: readonly Statement[]): void {
    for (const statement of statements) this.statement(statement);
  }

  private statement(statement: Statement): void {
    const { writer, expressions } = this;
    const { site } = statement;
    switch (statement.kind) {
      case 'presume':
      case 'spoil':
      case 'skip':
        return writer.step([], site);
      case 'goto':
        memoize(this.gotos, statement.label, () => []).push(...writer.jump(site));
        return;
      case 'label':
        writer.join(this.gotos.get(statement.label) ?? []);
        return void this.gotos.delete(statement.label);
      case 'require': {
        const condition = expressions.term(statement.condition);
        if (isVisible(statement.reason)) writer.observe(condition, site);
        return writer.require(condition, site, statement.reason);
      }
      case 'observe':
        writer.observe(expressions.term(statement.value), site);
        return writer.step([], site);
      case 'output':
      case 'reveal': {
        const shown = expressions.terms(expressionsOf(statement));
        if (statement.isUnseen) return writer.step([], site);
        return writer.event(statement.kind, 'clears' in statement ? [] : shown, site);
      }
      case 'halt':
        return this.halt(site);
      case 'declare': {
        const values = expressions.terms(statement.values);
        return writer.step([{ variable: statement.target, values, site: statement.targetSite }], site);
      }
      case 'assign': {
        const { target, targetSite, value } = statement;
        let index = statement.index && expressions.index(target, statement.index, targetSite);
        if (index && hasCall(value)) index = expressions.save(index);
        return writer.step([{ variable: target, index, values: [expressions.term(value)], site: targetSite }], site);
      }
      case 'call':
        return expressions.call(statement.call);
      case 'if': {
        const [whenTrue, whenFalse] = expressions.condition(statement.condition, site);
        writer.join(whenTrue);
        this.statements(statement.whenTrue);
        const end = writer.leave();
        writer.join(whenFalse);
        this.statements(statement.whenFalse);
        return writer.join(end);
      }
      case 'loop':
        return this.loop(statement);
      case 'break':
      case 'continue':
      case 'return': {
        const value = statement.kind === 'return' && statement.value;
        if (value && this.result)
          writer.step([{ variable: this.result, values: [expressions.term(value)], site }], site);
        this.jumps[statement.kind].push(...writer.jump(site));
        return;
      }
      default:
        throw new Error('memory must be encoded before rules are derived');
    }
  }

  private halt(site: Site): void {
    const { writer, procedure, result } = this;
    if (!procedure.unwinding) throw new Error('a procedure that halts has no flag');
    const values = [
      { variable: procedure.unwinding.flag, value: 1n },
      ...(result ? [{ variable: result, value: 0n }] : []),
    ];
    writer.step(
      values.map(({ variable, value }) => ({ variable, values: [constant(value, variable.type, site)], site })),
      site,
    );
    this.jumps.return.push(...writer.leave());
  }

  private unwindAfter({ callee, site }: Call): void {
    const { writer, procedure } = this;
    if (!procedure.unwinding?.callees.has(callee)) return;
    const [halted, goesOn] = writer.branch(read(procedure.unwinding.flag, site), site);
    writer.join(halted);
    this.halt(site);
    writer.join(goesOn);
  }

  private loop({ condition, body, advance, site }: Extract<Statement, { kind: 'loop' }>): void {
    const { writer, jumps } = this;
    const outer = { ...jumps };
    const head = writer.here();
    this.loopHeads.set(site, head);
    const [whenTrue, whenFalse] = this.expressions.condition(condition, site);
    jumps.break = whenFalse;
    jumps.continue = [];
    writer.join(whenTrue);
    this.statements(body);
    writer.join(jumps.continue);
    this.statements(advance);
    for (const exit of writer.leave()) exit.to = head;
    writer.join(jumps.break);
    Object.assign(jumps, outer);
  }
}

function hasGoto(statements: readonly Statement[]): boolean {
  return statements.some((statement) => {
    if (statement.kind === 'if') return hasGoto(statement.whenTrue) || hasGoto(statement.whenFalse);
    return statement.kind === 'loop'
      ? hasGoto(statement.body) || hasGoto(statement.advance)
      : statement.kind === 'goto';
  });
}
