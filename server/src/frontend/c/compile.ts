import type { Poll } from '../../support/budget';
import type { Diagnostic } from '../../support/diagnostic';
import type { Program, Property } from '../../ir/program';
import type { Span } from '../../support/source';
import type { Grammar } from '../syntax/grammar';
import type { EntryDescription, FunctionDescription } from './entry-description';
import { checkPaths, declareNamedGlobals, lowerClause } from './entry/clauses';
import { describeEntry, describeFunction } from './entry/describe';
import { requireNothingExposed } from './entry/exposure';
import { lowerMain } from './entry/main';
import { PolicyError } from './entry/policy-error';
import { assemble } from './entry/program';
import { conflictsIn } from './lower/order';
import { World } from './lower/world';
import { ItemParser } from './parse/reader';
import { TranslationUnit } from './parse/translation-unit';
import type { CPolicy } from './policy/policy';
import type { Preprocessed } from './preprocess/preprocessed';
import { Refusal } from './refusal';

export type { EntryDescription, FunctionDescription } from './entry-description';

export interface CCompilation {
  readonly program?: Program;
  readonly diagnostics: readonly Diagnostic[];
  readonly entry?: EntryDescription;
}

/** For looking at declarations when no function is being checked. */
const NO_POLICY: CPolicy = {
  entry: '',
  span: { start: 0, end: 0 },
  lattice: { levels: [], atOrBelow: new Map() },
  levels: [],
  fixed: [],
  assumptions: [],
  releases: [],
};

/** One C file, as it changes. */
export class CUnit {
  private readonly reader: ItemParser;
  private current?: { readonly preprocessed: Preprocessed; readonly unit: TranslationUnit };

  constructor(readonly grammar: Grammar) {
    this.reader = new ItemParser(grammar);
  }

  update(preprocessed: Preprocessed, poll?: Poll): void {
    this.current = undefined;
    this.current = { preprocessed, unit: new TranslationUnit(this.reader, preprocessed.text, poll) };
  }

  /** Every definition, those of included files too, in order. */
  functions(poll?: Poll): FunctionDescription[] {
    if (!this.current) return [];
    const { unit, preprocessed } = this.current;
    let world: World | undefined;
    return unit.items
      .filter(({ kind, names }) => kind === 'function' && names.length > 0)
      .map((item) => {
        poll?.();
        return describeFunction(item, preprocessed, () => (world ??= new World(unit, NO_POLICY)));
      });
  }

  /** What the entry reaches but the subset lacks is no error here: the checker refuses it if a run can get there. */
  compile(policy: CPolicy, options: { readonly property?: Property; readonly poll?: Poll } = {}): CCompilation {
    if (!this.current) throw new Error('the unit has no text');
    const { unit, preprocessed } = this.current;
    const failure = (code: string, message: string, span: Span): CCompilation => ({
      diagnostics: [{ severity: 'error', code, message, location: preprocessed.source.locate(span) }],
    });
    unit.poll = options.poll;
    try {
      return lowerEntry(new World(unit, policy, options.poll), preprocessed, options.property);
    } catch (error) {
      if (error instanceof PolicyError) return failure('invalid-policy', error.message, error.span);
      if (error instanceof Refusal)
        return failure('unsupported', error.message, preprocessed.originOf(error.at.start, error.at.end));
      throw error;
    } finally {
      unit.poll = undefined;
    }
  }

  dispose(): void {
    this.current = undefined;
    this.reader.dispose();
  }
}

function lowerEntry(world: World, preprocessed: Preprocessed, override?: Property): CCompilation {
  const { policy } = world;
  const entry = world.functionNamed(policy.entry);
  if (!entry) throw new PolicyError(policy.span, `there is no function '${policy.entry}' with a body`);
  const main = lowerMain(world, entry);
  declareNamedGlobals(world);
  world.lowerAll();
  checkPaths(world);
  const property = override ?? policy.property ?? 'ti';
  // `ct` ignores what a run leaves behind.
  if (property !== 'ct') requireNothingExposed(world, main.code, entry.nameAt);
  const lowered = {
    property,
    lattice: policy.lattice,
    assumptions: policy.assumptions.map((clause) => lowerClause(world, clause, true)),
    releases: policy.releases.map((clause) => ({ ...lowerClause(world, clause, false), to: clause.to })),
  };
  const program = assemble(world, main.code, lowered, preprocessed);
  return { program, diagnostics: orderWarnings(world, preprocessed), entry: describeEntry(world, main) };
}

function orderWarnings(world: World, preprocessed: Preprocessed): Diagnostic[] {
  const warnings = conflictsIn([...world.reached]).map(({ at, name }): [string, Diagnostic] => {
    const span = preprocessed.originOf(at.start, at.end);
    const message = `one operand may change '${name}' while another uses it, and C lets a compiler take either first; only left to right was checked`;
    const location = preprocessed.source.locate(span);
    return [`${span.file} ${span.start}`, { severity: 'warning', code: 'unspecified-order', message, location }];
  });
  // Nested expressions, and those of one macro, start at the same place.
  return [...new Map(warnings).values()];
}
