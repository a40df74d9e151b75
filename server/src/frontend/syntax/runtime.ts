import { Parser } from 'web-tree-sitter';

/** What Emscripten adds to the options that it is given. */
interface Memory {
  readonly HEAP_DATA_VIEW?: DataView;
  getValue?(address: number, type: string): number;
  setValue?(address: number, value: number, type: string): void;
}

export async function startRuntime(wasmBinary: Uint8Array, locateFile: (file: string) => string): Promise<void> {
  const module = { wasmBinary, locateFile };
  await Parser.init(module);
  shortcutWords(module as Memory);
}

/**
 * Each use of a cursor moves up to eight words through `getValue` and `setValue`, which parse the name of the type
 * every time. That is a third of the time to copy a tree. A version that lacks these members is left as it is.
 */
function shortcutWords(memory: Memory): void {
  const { getValue, setValue, HEAP_DATA_VIEW: first } = memory;
  if (!getValue || !setValue || !first) return;
  // The view is replaced whenever the memory grows.
  const view = (): DataView => memory.HEAP_DATA_VIEW ?? first;
  memory.getValue = (address, type) => (type === 'i32' ? view().getInt32(address, true) : getValue(address, type));
  memory.setValue = (address, value, type) =>
    type === 'i32' ? view().setInt32(address, value, true) : setValue(address, value, type);
}
