import { loadSyntax, type Syntax } from '../../frontend/syntax/syntax';
import { tuneForShortRun } from '../v8-tuning';

export function loadSyntaxForShortRun(bundleDirectory: string): Promise<Syntax> {
  tuneForShortRun();
  return loadSyntax(bundleDirectory);
}
