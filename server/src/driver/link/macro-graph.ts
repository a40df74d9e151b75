import { memoize } from '../../support/lookup';
import type { MacroOutline, MacroPart, Paste } from './macro-outline';

/** From what a macro's expansion may hold, back to the macro. */
export class Uses {
  private readonly users = new Map<string, string[]>();
  private readonly pasters = new Map<string, { readonly paste: Paste; readonly names: string[] }>();

  add(name: string, { words, pastes }: MacroPart): void {
    for (const word of words) memoize(this.users, word, () => []).push(name);
    for (const paste of pastes)
      memoize(this.pasters, JSON.stringify(paste), () => ({ paste, names: [] as string[] })).names.push(name);
  }

  has(word: string): boolean {
    return this.users.has(word);
  }

  /** The names, and each macro whose expansion may hold one of them. */
  spellingsOf(names: readonly string[], mayPaste: boolean): Set<string> {
    const reached = new Set(names);
    const pasters = new Set(mayPaste ? this.pasters.values() : []);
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
}

function mayGive(paste: Paste, name: string): boolean {
  const [first = '', last = ''] = [paste[0], paste.at(-1)];
  return name.startsWith(first) && name.endsWith(last) && paste.every((piece = '') => name.includes(piece));
}

/** Every definition of a macro in a program, whichever file has it and whatever #if it stands under. */
export class MacroGraph {
  private readonly definitions = new Map<string, MacroOutline[]>();

  add(macro: MacroOutline): void {
    memoize(this.definitions, macro.name, () => []).push(macro);
  }

  definitionsOf(name: string): readonly MacroOutline[] {
    return this.definitions.get(name) ?? [];
  }

  /** Whether the word stays one name, whatever macros make of it. */
  staysOneName(word: string): boolean {
    const names = new Set([word]);
    for (const name of names) {
      for (const { replacement = '' } of this.definitionsOf(name)) {
        if (!/^[A-Za-z_]\w*$/.test(replacement)) return false;
        names.add(replacement);
      }
    }
    return true;
  }

  /** Whether the word gives attributes, or nothing. */
  isAttribute(word: string): boolean {
    const names = new Set([word]);
    for (const name of names) {
      const definitions = this.definitionsOf(name);
      if (definitions.length === 0 && !/^__attribute(?:__)?$/.test(name)) return false;
      for (const { surface } of definitions) {
        if (!surface) return false;
        for (const each of surface) names.add(each);
      }
    }
    return true;
  }

  /** `unbalancing` are the macros after which what seems to be within a function may not be. */
  atFileScope(): { readonly uses: Uses; readonly unbalancing: ReadonlySet<string> } {
    const all = [...this.definitions.values()].flat();
    const unbalanced = all.filter(({ isUnbalanced }) => isUnbalanced).map(({ name }) => name);
    const [anywhere, uses] = [new Uses(), new Uses()];
    if (unbalanced.length > 0) for (const { name, whole } of all) anywhere.add(name, whole);
    const unbalancing = anywhere.spellingsOf(unbalanced, false);
    for (const { name, whole, outer } of all) uses.add(name, unbalancing.has(name) ? whole : outer);
    return { uses, unbalancing };
  }
}
