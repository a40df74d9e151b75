import type { COptions, Overrides } from '../../driver/options';
import type { CheckResult, Leak, Verdict } from '../../verify/result';
import { compileCommands, replayCommands } from '../../wording/replay';
import { counted, printable } from '../../wording/text';
import type { Output } from '../terminal/output';
import { renderDiagnostics, renderPlace, type View } from './diagnostic';
import { renderLeak } from './leak';
import type { Report } from './report';

export function textReport(output: Output, { width, includeDirectories = [] }: Overrides & Partial<COptions>): Report {
  const totals: Record<Verdict, number> = { secure: 0, insecure: 0, unknown: 0, error: 0 };
  let count = 0;
  let hasFunctions = false;
  return {
    add({ file, entry, compilation: { program, source }, result, witnessFiles }) {
      const view: View = { file, source, style: output.style };
      const render = (leak: Leak): string[] => {
        if (!program) return [];
        const replay =
          entry === undefined
            ? replayCommands(file, program, leak, width)
            : compileCommands(witnessFiles?.get(leak), includeDirectories);
        return renderLeak(view, program, leak, replay);
      };
      output.writeLines([
        ...result.leaks.toSorted(byPosition).flatMap(render),
        ...renderDiagnostics(view, result.diagnostics),
        ...renderVerdict(view, result, entry),
      ]);
      totals[result.verdict]++;
      count++;
      hasFunctions ||= entry !== undefined;
    },
    finish() {
      if (count < 2) return;
      const parts = Object.entries(totals)
        .filter(([, total]) => total > 0)
        .map(([verdict, total]) => `${total} ${verdict === 'error' ? 'with errors' : verdict}`);
      output.writeLines([
        '',
        output.style.strong(`${count} ${hasFunctions ? 'results' : 'files'}: ${parts.join(', ')}`),
      ]);
    },
  };
}

function byPosition({ location: first }: Leak, { location: second }: Leak): number {
  return first.line - second.line || first.column - second.column;
}

function renderVerdict(
  { file, style }: View,
  { verdict, leaks, property, width, mode }: CheckResult,
  entry?: string,
): string[] {
  if (verdict === 'error' && entry === undefined) return [];
  const words = {
    secure: style.success('secure'),
    insecure: style.error(`insecure, ${counted(leaks.length, 'leak')}`),
    unknown: style.warning('unknown'),
    error: style.error('not checked'),
  }[verdict];
  const subject = style.strong(`${renderPlace(file)}:${entry === undefined ? '' : ` ${printable(entry)}:`}`);
  if (verdict === 'error') return [`${subject} ${words}`];
  return [`${subject} ${words} (property ${property}, ${entry === undefined ? `width ${width}, ` : ''}mode ${mode})`];
}
