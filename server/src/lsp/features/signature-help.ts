import type { ParameterInformation, SignatureInformation } from 'vscode-languageserver';
import type { SifSymbol } from '../../frontend/sif/symbols';
import type { Context } from '../context';
import { cursorAt } from '../cursor';
import { documentationOf } from '../text/declaration';
import { openBrackets, typedSoFar } from '../text/typed-so-far';

export function register(context: Context): void {
  const { connection, client, capabilities } = context;
  const wishes = client.capabilities.textDocument?.signatureHelp?.signatureInformation;
  capabilities.signatureHelpProvider = { triggerCharacters: ['(', ','], retriggerCharacters: [')'] };

  connection.onSignatureHelp((params) => {
    const cursor = cursorAt(context, params);
    if (!cursor) return null;
    const { compilation, text } = cursor.document;
    const { statement, isInComment } = typedSoFar(text.getText(), cursor.offset);
    if (isInComment || statement.at(0)?.text === 'proc') return null;
    for (const { index, commas } of openBrackets(statement).reverse()) {
      const callee = index > 0 && statement[index].text === '(' && statement[index - 1].text;
      const symbol = compilation.symbols?.find(({ signature, name }) => signature && name === callee);
      if (!symbol) continue;
      const signature = signatureOf(symbol, wishes?.parameterInformation?.labelOffsetSupport ?? false);
      const documentation = documentationOf(compilation, symbol);
      return { signatures: [{ ...signature, documentation }], activeSignature: 0, activeParameter: commas };
    }
    return null;
  });
}

function signatureOf({ name, typeText, signature }: SifSymbol, takesOffsets: boolean): SignatureInformation {
  const label = `${name}${typeText}`;
  let end = name.length;
  const parameters = (signature?.parameters ?? []).map((parameter): ParameterInformation => {
    const start = label.indexOf(parameter, end);
    end = start + parameter.length;
    return { label: takesOffsets ? [start, end] : parameter };
  });
  return { label, parameters };
}
