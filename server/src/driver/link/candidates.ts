// Rules out the files that cannot define a name. A definition needs the name at file scope, so a file or a header of
// its must have there the name itself, or a macro that may expand or be pasted to it.
import { memoize } from '../../support/lookup';
import type { Member } from '../project/project';
import type { IncludeGraph, Text } from './include-graph';

const WORD = /(?:[\w$]|[^\s\0-\x7f])+/g;

export class Candidates {
  private readonly mentions = new Map<string, Text[]>();

  constructor(private readonly graph: IncludeGraph) {
    const { macros } = graph;
    const { unbalancing } = macros;
    const isMacro = (name: string): boolean => macros.definitionsOf(name).length > 0;
    const mayDeclarationsDefine =
      isMacro('extern') || macros.definitionsOf('__attribute__').some(({ words }) => words.length > 0);
    const pattern = [...unbalancing].map((name) => name.replaceAll('$', '\\$')).join('|');
    const unbalancer = unbalancing.size > 0 ? new RegExp(pattern) : undefined;
    for (const text of graph.texts.values()) {
      const { words, declared } = text.outline;
      const add = (word: string): unknown => memoize(this.mentions, word, () => []).push(text);
      const all = new Set(unbalancer?.test(text.outline.text) ? text.outline.text.match(WORD) : []);
      ([...all].some((word) => unbalancing.has(word)) ? all : words).forEach(add);
      for (const name of declared) if (mayDeclarationsDefine || isMacro(name)) add(name);
    }
  }

  /** Those that may define it, as far as their headers can be found. */
  of(name: string): Set<Member> {
    const { graph } = this;
    const texts = new Set([...graph.macros.spellingsOf([name])].flatMap((word) => this.mentions.get(word) ?? []));
    return graph.membersAbove([...graph.opaque, ...[...texts].flatMap(({ uses }) => uses)]);
  }

  /** Those that may lack a header, which may hold anything. */
  get incomplete(): Set<Member> {
    return this.graph.membersAbove(this.graph.incomplete);
  }
}
