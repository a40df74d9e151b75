// Control dependence, after Ferrante, Ottenstein and Warren: a branch controls the points on the postdominator tree
// from each of its successors up to, but without, its own immediate postdominator.
import { immediatePostdominators } from '../support/graph';
import type { Point } from './rule';
import { flowGraph, type Routine } from './system';

/** For each point, the branching points that decide directly whether it runs, if the run finishes. */
export function controllersOf(routine: Routine): Point[][] {
  const graph = flowGraph(routine);
  const joins = immediatePostdominators(graph, routine.exit);
  const controllers = graph.map((): Point[] => []);
  graph.forEach((successors, branch) => {
    if (successors.length < 2) return;
    for (const successor of successors) {
      for (let point = successor; point !== joins[branch] && point !== routine.exit; point = joins[point])
        controllers[point].push(branch);
    }
  });
  return controllers;
}
