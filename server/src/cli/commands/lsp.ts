import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Command } from 'commander';

export function register(cli: Command, bundleDirectory: string): void {
  cli
    .command('lsp')
    .description('start the language server')
    .option('--stdio', 'talk over standard input and output (the default)')
    .option('--clientProcessId <pid>', 'exit when this process does')
    .action(() => {
      // A bundle of its own, so that the other commands do not pay for loading the LSP libraries.
      const server = join(bundleDirectory, 'server.js');
      createRequire(server)(server);
    });
}
