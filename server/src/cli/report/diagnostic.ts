import { STANDARD_INPUT } from '../../driver/files/read';
import type { Diagnostic, PathStep } from '../../support/diagnostic';
import { lookup } from '../../support/lookup';
import type { Location, SourceText } from '../../support/source';
import { printable } from '../../support/text';
import type { Style } from '../terminal/style';
import { renderSnippet } from './snippet';

/** The file that a report is about, and how to paint it. */
export interface View {
  readonly file: string;
  readonly source: SourceText;
  readonly style: Style;
}

const MAX_DIAGNOSTICS = 20;

export function renderPlace(file: string, location?: Location): string {
  const name = printable(location?.file ?? (file === STANDARD_INPUT ? '<stdin>' : file));
  return location ? `${name}:${location.line}:${location.column}` : name;
}

export function renderDiagnostic({ file, source, style }: View, diagnostic: Diagnostic): string[] {
  const { severity, code, message, location, fix, path = [] } = diagnostic;
  const paint = style[severity];
  return [
    `${style.strong(`${renderPlace(file, location)}:`)} ${paint(`${severity}[${code}]:`)} ${style.strong(printable(message))}`,
    ...(location
      ? renderSnippet(
          location.file === undefined ? source : lookup(source.included, location.file),
          location,
          style,
          paint,
        )
      : []),
    ...(path.length > 1
      ? [`     ${style.frame('=')} ${style.strong('path:')} ${path.map((step) => stepName(file, step)).join(', ')}`]
      : []),
    ...(fix ? [`     ${style.frame('=')} ${style.strong('fix:')} ${printable(fix.title)}`] : []),
  ];
}

function stepName(file: string, { location }: PathStep): string {
  return location.file === undefined ? `line ${location.line}` : renderPlace(file, location);
}

/** Of a flood, shows the first few of each code, so that the one that explains the verdict is never left out. */
export function renderDiagnostics(view: View, diagnostics: readonly Diagnostic[]): string[] {
  const seen = new Map<string, number>();
  const shown = diagnostics.filter(({ code }) => {
    const count = (seen.get(code) ?? 0) + 1;
    seen.set(code, count);
    return count <= MAX_DIAGNOSTICS;
  });
  const lines = shown.flatMap((diagnostic) => [
    ...renderDiagnostic(view, diagnostic),
    ...(diagnostic.location ? [''] : []),
  ]);
  const hidden = diagnostics.length - shown.length;
  if (hidden > 0)
    lines.push(`${renderPlace(view.file)}: ${hidden} more of these; 'check --format json' lists them all`);
  return lines;
}
