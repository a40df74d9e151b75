import type { Poll } from '../../support/budget';
import type { Diagnostic } from '../../support/diagnostic';
import type { Sizes } from '../../ir/extent';
import { memoize } from '../../support/lookup';
import type { Program, Property } from '../../ir/program';
import type { Span } from '../../support/source';
import type { Grammar } from '../syntax/grammar';
import type { EntryDescription, FunctionDescription } from './entry-description';
import { checkPaths, declareNamedGlobals, lowerClause, lowerExtents } from './entry/clauses';
import { describeEntry, describeFunction } from './entry/describe';
import { lowerMain } from './entry/main';
import { PolicyError } from './entry/policy-error';
import { assemble } from './entry/program';
import { conflictsIn, type Conflict } from './entry/conflicts';
import { promisesIn } from './entry/promises';
import { Uses } from './entry/uses';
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

interface Lowering extends CCompilation {
  readonly conflicts: readonly Conflict[];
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

const CONSTRUCTOR = /(?:__attribute(?:__)?\s*\(\s*\(|\[\[)[^;{}]*\b_*constructor_*\b/;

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

  get weakDefinitions(): readonly string[] {
    return this.current?.unit.weakDefinitions ?? [];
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
        return describeFunction(item, unit.startOf(item), preprocessed, () => (world ??= new World(unit, NO_POLICY)));
      });
  }

  /** What the entry reaches but the subset lacks is no error here: the checker refuses it if a run can get there. */
  compile(policy: CPolicy, options: { readonly property?: Property; readonly poll?: Poll } = {}): CCompilation {
    if (!this.current) throw new Error('the unit has no text');
    const { unit, preprocessed } = this.current;
    const failure = (code: string, message: string, span: Span, isMistake = false): CCompilation => ({
      diagnostics: [
        {
          severity: 'error',
          code,
          message,
          location: preprocessed.source.locate(span),
          ...(isMistake && { isMistake }),
        },
      ],
    });
    unit.poll = options.poll;
    try {
      let world = new World(unit, policy, options.poll);
      let lowering = lowerEntry(world, preprocessed, options.property);
      // Only the whole program shows where the order of operands may matter.
      if (lowering.conflicts.length > 0) {
        const contested = new Map(lowering.conflicts.map(({ at, operands }) => [at, operands]));
        world = new World(unit, policy, options.poll, contested);
        lowering = lowerEntry(world, preprocessed, options.property);
      }
      const { conflicts, ...made } = lowering;
      const compilation = { ...made, diagnostics: [...made.diagnostics, ...orderWarnings(conflicts, preprocessed)] };
      if (world.inputs.openSizes.size === 0) return compilation;
      return resizable(compilation, (sizes, poll) => this.compile({ ...policy, sizes }, { ...options, poll }));
    } catch (error) {
      if (error instanceof PolicyError) return failure('invalid-policy', error.message, error.span);
      if (error instanceof Refusal)
        return failure(
          'unsupported',
          error.message,
          preprocessed.originOf(error.at.start, error.at.end),
          error.isMistake,
        );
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

function lowerEntry(world: World, preprocessed: Preprocessed, override?: Property): Lowering {
  const { policy } = world;
  const entry = world.functionNamed(policy.entry);
  if (!entry) throw new PolicyError(policy.span, `there is no function '${policy.entry}' with a body`);
  if (policy.isStartup && CONSTRUCTOR.test(preprocessed.text))
    throw new PolicyError(
      policy.span,
      "'startup' does not hold here: a constructor may change the globals before any call",
    );
  const main = lowerMain(world, entry);
  declareNamedGlobals(world);
  world.lowerAll();
  checkPaths(world);
  const property = override ?? policy.property ?? 'ti';
  const lowered = {
    property,
    lattice: policy.lattice,
    ...(policy.ignoresUndefined && { ignoresUndefined: true }),
    assumptions: policy.assumptions.map((clause) => lowerClause(world, clause, true)),
    releases: policy.releases.map((clause) => ({ ...lowerClause(world, clause, false), to: clause.to })),
  };
  lowerExtents(world);
  world.settleAll();
  const program = assemble(world, main.code, lowered, preprocessed);
  const uses = new Uses(world, program);
  return {
    program,
    conflicts: conflictsIn(world, uses),
    diagnostics: property === 'ct' ? [] : resultWarnings(world, preprocessed),
    entry: describeEntry(world, main, promisesIn(world, uses)),
  };
}

/** Lets a program whose sizes the inputs decide, and its description, be had for given sizes. */
function resizable(compilation: CCompilation, compile: (sizes: Sizes, poll?: Poll) => CCompilation): CCompilation {
  const { program, entry } = compilation;
  const sized = new Map<string, CCompilation>();
  const at = (sizes: Sizes, poll?: Poll): CCompilation =>
    memoize(sized, JSON.stringify(sizes), () => compile(sizes, poll));
  return {
    ...compilation,
    program: program && { ...program, withSizes: (sizes, poll) => at(sizes, poll).program },
    entry: entry && { ...entry, withSizes: (sizes) => at(sizes).entry },
  };
}

/** `default` reads as if it spoke of everything, but is only for inputs. */
function resultWarnings({ policy, inputs }: World, { source }: Preprocessed): Diagnostic[] {
  const { defaultLevel, lattice, span } = policy;
  const top = lattice.levels.at(-1);
  if (!inputs.result || (defaultLevel ?? top) === top || inputs.mentions(['return'])) return [];
  const message = `'default ${defaultLevel}' is only for inputs, so the result is not observed; say '${defaultLevel} return' or '${top} return'`;
  return [{ severity: 'warning', code: 'result-not-observed', message, location: source.locate(span) }];
}

function orderWarnings(conflicts: readonly Conflict[], preprocessed: Preprocessed): Diagnostic[] {
  const warnings = conflicts
    .filter(({ isCovered }) => !isCovered)
    .map(({ at, name }): [string, Diagnostic] => {
      const span = preprocessed.originOf(at.start, at.end);
      const message = `one operand may change '${name}' while another uses it, and C lets a compiler take either first; not every outcome was checked, so split the expression`;
      const location = preprocessed.source.locate(span);
      return [`${span.file} ${span.start}`, { severity: 'warning', code: 'unspecified-order', message, location }];
    });
  // Nested expressions, and those of one macro, start at the same place.
  return [...new Map(warnings).values()];
}
