import type { Place } from '../interpreter/instructions';
import { beforeEncoding } from '../ir/encoding/encode';
import type { Bdd } from '../engines/bdd/manager';
import type { LoopSkip, LoopSkipper } from '../interpreter/long-loops';
import type { Frame, Machine } from '../interpreter/machine';
import { mayMakeEvents } from '../ir/event-count';
import { statementsIn } from '../ir/statements';
import { sizeOf } from '../ir/expression';
import { lookup } from '../support/lookup';
import { analyseLiveness } from '../pushdown/liveness';
import { WeakTopologicalOrder } from '../pushdown/weak-topological-order';
import type { Cell, Routine } from '../pushdown/system';
import { acceleratorFor } from '../engines/symbolic/accelerator';
import { summariserFor } from '../engines/symbolic/post-star';
import { Copy, StateSpace } from '../engines/symbolic/state-space';
import { allEqual, allOf, constantWord, sampleOf, valueOf } from '../engines/symbolic/word';
import { attempt } from '../engines/limits';
import type { Resources } from '../engines/resources';
import type { Subject } from '../engines/subject';

const SKIP_WORK = 5_000_000;

/** Takes a loop that is too long to replay in one step, from its summary. If it `keepsEvents`, not one that may make any. */
export function loopSkipperFor(subject: Subject, resources: Resources, keepsEvents: boolean): LoopSkipper {
  const makesEvents = ({ frame, instruction }: Machine): boolean =>
    statementsIn(frame.code.procedure.body).some(
      (each) => each.kind === 'loop' && each.site === instruction.site && mayMakeEvents(subject.program, each),
    );
  return (machine) =>
    keepsEvents && makesEvents(machine)
      ? undefined
      : attempt(() => skip(subject, machine, resources.limitedTo(SKIP_WORK)));
}

function skip({ system, constants, program }: Subject, machine: Machine, hooks: Resources): LoopSkip | undefined {
  const routine = routineOf(machine.frame, system.routines[0]);
  const loop = lookup(
    WeakTopologicalOrder.of(routine).loops,
    lookup(routine.derivation.loopHeads, machine.instruction.site),
  );
  const live = lookup(analyseLiveness(system, system.globals, hooks.poll), routine).dying(loop.head);
  const space = StateSpace.of(system, [], constants, hooks);
  const { bdd } = space;
  const summarise = summariserFor(space, hooks);
  const accelerator = acceleratorFor(space, system, routine, loop, live, summarise);
  if (!accelerator) return undefined;

  const { locals } = routine.procedure;
  const places = new Map<Cell, Place>();
  // No temporary lives from one statement to the next.
  for (const cell of live.filter(({ slot }) => slot === undefined || slot < locals.length)) {
    const slot = cell.slot !== undefined && program.objects ? beforeEncoding(locals[cell.slot])?.slot : cell.slot;
    const place =
      cell.slot === undefined ? machine.executable.globals.get(cell.name) : machine.frame.code.places[slot ?? -1];
    // A loop that uses memory has no place in the interpreter for what the encoding makes of it.
    if (place) places.set(cell, place);
    else if (accelerator.used.has(cell)) return undefined;
  }
  const named = [...places.keys()];
  const placeOf = (cell: Cell): Place => lookup(places, cell);
  const hasItsValue = (cell: Cell): Bdd =>
    allEqual(
      bdd,
      space.words(cell, Copy.current),
      machine.valuesAt(placeOf(cell)).map((value) => constantWord(value, cell.type.bits)),
    );
  const start = allOf(bdd, named.map(hasItsValue));
  bdd.addRoots(() => [start]);
  const squaring = accelerator.squaringFor(start);
  const isSet = sampleOf(bdd, squaring.advance(start, hooks));
  if (!isSet) return undefined;
  const addressesOf = (cell: Cell): number[] =>
    Array.from({ length: sizeOf(cell) }, (_, element) => machine.addressOf(placeOf(cell)) + element);
  const changing = squaring.changing.filter((cell) => named.includes(cell));
  return {
    isEndless: isSet(squaring.continues),
    read: [...changing, ...accelerator.steady].flatMap(addressesOf),
    written: changing.flatMap((cell) =>
      addressesOf(cell).map((address, element) => ({
        address,
        name: cell.name,
        value: valueOf(space.word(cell, element, Copy.current), cell.type, isSet),
      })),
    ),
  };
}

/** Follows the frame's chain of calls through the linked system, which may have specialised the procedure. */
function routineOf(frame: Frame, main: Routine): Routine {
  const sites: number[] = [];
  for (let callee = frame; callee.caller; callee = callee.caller)
    sites.push(callee.caller.code.instructions[callee.returnPc - 1].site);
  return sites.reduceRight((routine, site) => {
    const call = routine.rules.find((rule) => rule.kind === 'push' && rule.site === site);
    if (call?.kind !== 'push') throw new Error('a call has no push rule');
    return call.callee;
  }, main);
}
