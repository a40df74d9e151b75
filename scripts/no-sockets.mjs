// Stands for `net` in the bundles. The LSP libraries can talk over sockets, but we use only standard input and output.
export {};
