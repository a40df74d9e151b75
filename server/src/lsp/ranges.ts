import { Range } from 'vscode-languageserver';
import type { Location } from '../program/source';

export function toRange({ line, column, endLine, endColumn }: Location): Range {
  return Range.create(line - 1, column - 1, endLine - 1, endColumn - 1);
}
