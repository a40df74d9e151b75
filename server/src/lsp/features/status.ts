import type { Context } from '../context';
import { type Status, STATUS_NOTIFICATION } from '../protocol';

export function register({ connection, checks }: Context): void {
  checks.onDidChange(({ document, options, state, result, rederived = [] }) => {
    const { width, property } = document.compilation;
    const status: Status = {
      uri: document.uri,
      version: document.text.version,
      state,
      mode: options.mode,
      width,
      property,
      leaks: result?.leaks.length ?? 0,
      rederived,
    };
    void connection.sendNotification(STATUS_NOTIFICATION, status);
  });
}
