import { memoize } from '../../support/lookup';
import type { MacroOutline } from './macro-outline';

type Paste = MacroOutline['pastes'][number];

/** Every definition of a macro in a program, whichever file has it and whatever #if it stands under. */
export class MacroGraph {
  private readonly definitions = new Map<string, MacroOutline[]>();
  private readonly users = new Map<string, string[]>();
  private readonly pasters = new Map<string, { readonly paste: Paste; readonly names: string[] }>();
  private readonly unbalanced: string[] = [];

  add(macro: MacroOutline): void {
    const { name } = macro;
    memoize(this.definitions, name, () => []).push(macro);
    for (const word of macro.words) memoize(this.users, word, () => []).push(name);
    for (const paste of macro.pastes)
      memoize(this.pasters, JSON.stringify(paste), () => ({ paste, names: [] as string[] })).names.push(name);
    if (macro.isUnbalanced) this.unbalanced.push(name);
  }

  definitionsOf(name: string): readonly MacroOutline[] {
    return this.definitions.get(name) ?? [];
  }

  /** The names, and each macro whose expansion may hold one of them. */
  spellingsOf(names: readonly string[]): Set<string> {
    const reached = new Set(names);
    const pasters = new Set(this.pasters.values());
    for (const name of reached) {
      for (const user of this.users.get(name) ?? []) reached.add(user);
      for (const paster of pasters) {
        if (!mayGive(paster.paste, name)) continue;
        pasters.delete(paster);
        for (const user of paster.names) reached.add(user);
      }
    }
    return reached;
  }

  /** After one of these, what seems to be within a function may not be. */
  get unbalancing(): Set<string> {
    return this.spellingsOf(this.unbalanced);
  }
}

function mayGive(paste: Paste, name: string): boolean {
  const [first = '', last = ''] = [paste[0], paste.at(-1)];
  return name.startsWith(first) && name.endsWith(last) && paste.every((piece = '') => name.includes(piece));
}
