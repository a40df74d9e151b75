import type { ExtensionContext } from 'vscode';
import type { Reports } from './reports';
import type { Server } from './server';

/** What each feature's `register` is given. */
export interface Services {
  readonly context: ExtensionContext;
  readonly server: Server;
  readonly reports: Reports;
}
