import { type InlayHint, InlayHintKind } from 'vscode-languageserver';
import type { Context } from '../context';
import { flowsOf, sourcesAt } from '../secrets/flows-of';
import { carriedLevels, hiddenFrom, secretsAmong } from '../secrets/levels';
import { dependenceHere } from '../secrets/wording';
import { spanOfRange, touches } from '../spans';
import { isWrite, mentionsIn } from '../text/mentions';

/** Shows the level that a variable may take on where it is written, unless its declaration already says so. */
export function register({ connection, client, documents, settings, capabilities }: Context): void {
  capabilities.inlayHintProvider = true;

  connection.languages.inlayHint.on(({ textDocument, range }) => {
    const document = documents.sif(textDocument.uri);
    const program = document?.compilation.program;
    if (!document || !program || !document.settings.inlayHints) return [];
    const { compilation, text } = document;
    const { lattice } = program.policy;
    const flows = flowsOf(document, program);
    const wanted = spanOfRange(document, range);
    return mentionsIn(compilation).flatMap((mention): InlayHint[] => {
      const { symbol, span } = mention;
      if (!touches(wanted, span.start) || !isWrite(compilation, mention)) return [];
      const secrets = secretsAmong(lattice, sourcesAt(flows, span.start) ?? []);
      const undeclared = symbol.level === undefined ? secrets : hiddenFrom(lattice, symbol.level, secrets);
      if (undeclared.length === 0) return [];
      const label = `${carriedLevels(lattice, secrets).join('+')}?`;
      const tooltip = dependenceHere(program, secrets);
      return [{ position: text.positionAt(span.start), label, tooltip, kind: InlayHintKind.Type, paddingRight: true }];
    });
  });

  settings.onDidChange(() => {
    if (documents.all().length === 0 || !client.capabilities.workspace?.inlayHint?.refreshSupport) return;
    void connection.languages.inlayHint.refresh();
  });
}
