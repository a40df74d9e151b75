// Stands in the bundles for modules of Node that only our libraries ask for. The LSP libraries can talk over sockets,
// but we use only standard input and output. Commander can start subcommands as programs, but ours are built in.
export {};
