// Directed graphs: depth-first postorder, strongly connected components by Kosaraju's two searches, and postdominators
// by the iteration of Cooper, Harvey and Kennedy ("A Simple, Fast Dominance Algorithm") on the reversed graph.
/** Nodes are 0 to length - 1; each entry lists a node's successors. No algorithm here recurses. */
export type Graph = readonly (readonly number[])[];

export function reversed(graph: Graph): number[][] {
  const predecessors = graph.map((): number[] => []);
  graph.forEach((successors, node) => successors.forEach((successor) => predecessors[successor].push(node)));
  return predecessors;
}

/** The nodes reachable from `roots`, each after those that were first reached through it. */
export function postorder(graph: Graph, roots: Iterable<number>, seen = new Uint8Array(graph.length)): number[] {
  const order: number[] = [];
  for (const root of roots) {
    if (seen[root]) continue;
    seen[root] = 1;
    const path = [{ node: root, next: 0 }];
    while (path.length > 0) {
      const top = path[path.length - 1];
      if (top.next === graph[top.node].length) {
        order.push(top.node);
        path.pop();
        continue;
      }
      const successor = graph[top.node][top.next++];
      if (!seen[successor]) {
        seen[successor] = 1;
        path.push({ node: successor, next: 0 });
      }
    }
  }
  return order;
}

/** The strongly connected components, each after all those that it reaches. */
export function components(graph: Graph): number[][] {
  const seen = new Uint8Array(graph.length);
  return postorder(reversed(graph), graph.keys())
    .reverse()
    .map((node) => postorder(graph, [node], seen))
    .filter((component) => component.length > 0);
}

export function isCyclic(graph: Graph, component: readonly number[]): boolean {
  return component.length > 1 || graph[component[0]].includes(component[0]);
}

/** For each node, the first one that all its paths to `exit` share; `exit` if it has no such path. */
export function immediatePostdominators(graph: Graph, exit: number): number[] {
  const order = postorder(reversed(graph), [exit]).reverse();
  const rank = new Int32Array(graph.length);
  order.forEach((node, index) => (rank[node] = index));
  const parent = graph.map(() => -1);
  parent[exit] = exit;
  const meet = (first: number, second: number): number => {
    while (first !== second) {
      if (rank[first] > rank[second]) first = parent[first];
      else second = parent[second];
    }
    return first;
  };
  for (let changed = true; changed;) {
    changed = false;
    for (const node of order) {
      if (node === exit) continue;
      const common = graph[node].filter((successor) => parent[successor] >= 0).reduce(meet);
      changed ||= common !== parent[node];
      parent[node] = common;
    }
  }
  return parent.map((node) => (node < 0 ? exit : node));
}

/** For each node, the union of `own` over all that it reaches, itself included. */
export function transitiveUnion<T>(graph: Graph, own: (node: number) => Iterable<T>): ReadonlySet<T>[] {
  const unions = new Array<ReadonlySet<T>>(graph.length);
  for (const component of components(graph)) {
    const union = new Set<T>();
    for (const node of component) {
      for (const item of own(node)) union.add(item);
      for (const successor of new Set(graph[node])) unions[successor]?.forEach((item) => union.add(item));
    }
    for (const node of component) unions[node] = union;
  }
  return unions;
}
