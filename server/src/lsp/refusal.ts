import { LSPErrorCodes, ResponseError } from 'vscode-languageserver';

/** An error that the client shows as it is. */
export function refusal(message: string): ResponseError {
  return new ResponseError(LSPErrorCodes.RequestFailed, message);
}
