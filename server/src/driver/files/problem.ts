import { messageOf } from '../failure';
import type { Diagnostic } from '../../support/diagnostic';
import { errorCode } from './blocking';

export function problem(code: string, message: string): Diagnostic {
  return { severity: 'error', code, message };
}

export function fileSystemProblem(thrown: unknown): Diagnostic {
  switch (errorCode(thrown)) {
    case 'ENOENT':
    case 'ENOTDIR':
      return problem('missing-file', 'no such file or folder');
    case 'ELOOP':
      return problem('link-loop', 'this symbolic link goes round in a loop');
    case 'EISDIR':
      return problem('unreadable-file', 'this is a folder; name one file');
    case 'EACCES':
    case 'EPERM':
      return problem('unreadable-file', 'permission denied');
    default:
      return problem('unreadable-file', `cannot read it: ${messageOf(thrown)}`);
  }
}
