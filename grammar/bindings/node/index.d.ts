/** Pass it to `setLanguage` of the `tree-sitter` package's parser. */
declare const sif: { name: string; language: unknown; nodeTypeInfo: unknown[] };
export = sif;
