import { statSync } from 'node:fs';

/**
 * One line that tells this Node from any other, to head the bytecode that it saves. V8's own check is too weak: Node 20
 * takes the bytecode of another patch release, and crashes. Two builds of one release differ too, hence the executable.
 */
export function nodeIdentity(): Buffer {
  const { version, versions, arch, execPath } = process;
  const executable = statSync(execPath, { throwIfNoEntry: false });
  const facts = [version, versions.v8, arch, execPath, executable?.size, executable?.mtimeMs];
  return Buffer.from(`${JSON.stringify(facts)}\n`);
}
