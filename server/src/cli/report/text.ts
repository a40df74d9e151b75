import type { Overrides } from '../../driver/options';
import type { CheckResult, Leak, Verdict } from '../../verify/result';
import type { Output } from '../terminal/output';
import { counted } from '../terminal/text';
import { renderDiagnostics, renderPlace, type View } from './diagnostic';
import { renderLeak } from './leak';
import type { Report } from './report';

export function textReport(output: Output, { width }: Overrides): Report {
  const totals: Record<Verdict, number> = { secure: 0, insecure: 0, unknown: 0, error: 0 };
  let files = 0;
  return {
    add({ file, compilation: { program, source }, result }) {
      const view: View = { file, source, style: output.style };
      output.writeLines([
        ...(program ? result.leaks.toSorted(byPosition).flatMap((leak) => renderLeak(view, program, leak, width)) : []),
        ...renderDiagnostics(view, result.diagnostics),
        ...renderVerdict(view, result),
      ]);
      totals[result.verdict]++;
      files++;
    },
    finish() {
      if (files < 2) return;
      const parts = Object.entries(totals)
        .filter(([, count]) => count > 0)
        .map(([verdict, count]) => `${count} ${verdict === 'error' ? 'with errors' : verdict}`);
      output.writeLines(['', output.style.strong(`${files} files: ${parts.join(', ')}`)]);
    },
  };
}

function byPosition({ location: first }: Leak, { location: second }: Leak): number {
  return first.line - second.line || first.column - second.column;
}

function renderVerdict({ file, style }: View, { verdict, leaks, property, width, mode }: CheckResult): string[] {
  if (verdict === 'error') return [];
  const words = {
    secure: style.success('secure'),
    insecure: style.error(`insecure, ${counted(leaks.length, 'leak')}`),
    unknown: style.warning('unknown'),
  }[verdict];
  return [`${style.strong(`${renderPlace(file)}:`)} ${words} (property ${property}, width ${width}, mode ${mode})`];
}
