import type { FunctionDescription } from '../frontend/c/entry-description';
import type { Preprocessed } from '../frontend/c/preprocess/preprocessed';
import { lex } from '../frontend/c/preprocess/tokens';
import type { Diagnostic } from '../support/diagnostic';
import { nearestName } from '../support/spelling';
import { quote } from '../support/wording';

const MAX_NAMES_SHOWN = 6;

/**
 * The function that `--entry` names: by its name after macros, else by a macro that gives that name where it is
 * defined, else by a word of the macro use that its definition has for a name, as `dec` in `NAMESPACE(dec)`.
 */
export function functionNamed(
  name: string,
  all: readonly FunctionDescription[],
  preprocessed: Preprocessed,
): { readonly definition: FunctionDescription } | { readonly error: Diagnostic } {
  const exact = all.find((each) => each.name === name);
  if (exact) return { definition: exact };
  const { source } = preprocessed;
  const wordsOf = ({ nameSpan: { start, end, file } }: FunctionDescription): string[] =>
    lex((file === undefined ? source : (source.included.get(file) ?? source)).text.slice(start, end))
      .tokens.filter(({ kind }) => kind === 'name')
      .map(({ text }) => text);
  const expanded = all.filter((each) => {
    const expansion = preprocessed.expand(name, each.nameSpan, each.offset);
    return 'text' in expansion && expansion.text === each.name;
  });
  const found = expanded.length > 0 ? expanded : all.filter((each) => wordsOf(each).includes(name));
  if (found.length === 1) return { definition: found[0] };

  const nearest = nearestName(
    name,
    all.flatMap((each) => [each.name, ...wordsOf(each)]),
  );
  const advice = nearest ? `did you mean '${nearest}'?` : 'if an #if leaves it out, use -D';
  const names = found.slice(0, MAX_NAMES_SHOWN).map((each) => quote(each.name));
  const message =
    found.length > 1
      ? `macros make ${found.length} functions of ${quote(name)}: name one, such as ${names.join(' or ')}`
      : `no function ${quote(name)} has a body here: ${advice}`;
  return { error: { severity: 'error', code: 'unknown-entry', message } };
}
