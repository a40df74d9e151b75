// Between the client's URIs and the disk. `rules` is for tests, which also try those of Windows.
import { realpathSync } from 'node:fs';
import path, { type PlatformPath } from 'node:path';
import { fileURLToPath } from 'node:url';

export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** The innermost of the workspace's folders that holds the file. */
export function rootOf(roots: readonly string[], file: string, rules: PlatformPath = path): string | undefined {
  const holding = roots.filter((root) => {
    const way = rules.relative(root, file);
    return way.split(rules.sep)[0] !== '..' && !rules.isAbsolute(way);
  });
  return holding.sort((first, second) => second.length - first.length).at(0);
}

/** Equal for the names of one file that differ by links or dots, and never for two files. */
export function exactIdentity(file: string, rules: PlatformPath = path): string {
  const [folder, name] = [rules.dirname(file), rules.basename(file)];
  // A file that has just been deleted, or is not there yet, still has a folder.
  return realPath(file) ?? rules.resolve(realPath(folder) ?? folder, name);
}

/**
 * Equal for all the names of one file, whatever the file system makes of case, accents and links.
 * Two files may share it too, so it suits only where that costs nothing but time.
 */
export function looseIdentity(file: string, rules: PlatformPath = path): string {
  return exactIdentity(file, rules).normalize().toLowerCase();
}

function realPath(file: string): string | undefined {
  try {
    return realpathSync.native(file);
  } catch {
    return undefined;
  }
}
