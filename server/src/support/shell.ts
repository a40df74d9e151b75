import { hexCode, replaceUnprintable } from './text';

/** Writes commands that a user can paste. */
export interface Shell {
  word(text: string): string;
  path(text: string): string;
  /** Runs the program at a path. */
  start(path: string): string;
}

export const POSIX_SHELL: Shell = {
  word(text) {
    if (/^[\w@%+=:,./-]+$/.test(text)) return text;
    return replaceUnprintable(`'${text.replaceAll("'", "'\\''")}'`, (character) => {
      const bytes = Buffer.from(character).toString('hex').replace(/../g, '\\x$&');
      return `'$'${bytes}''`;
    });
  },
  path: (text) => POSIX_SHELL.word(text),
  start: (path) => POSIX_SHELL.word(path),
};

/** PowerShell, with the quotes and slashes that cmd.exe and Git Bash also take. A bare comma would make a list. */
export const WINDOWS_SHELL: Shell = {
  word(text) {
    if (/^(?:[\w./][\w+=:./-]*|-[\w-]+)$/.test(text)) return text;
    const escaped = text.replace(/[`$"\u201c-\u201e]/g, '`$&');
    return `"${replaceUnprintable(escaped, (character) => `$([char]0x${hexCode(character)})`)}"`;
  },
  path: (text) => WINDOWS_SHELL.word(text.replaceAll('\\', '/')),
  start(path) {
    const word = WINDOWS_SHELL.path(path);
    return word.startsWith('"') ? `& ${word}` : word;
  },
};

export const SHELL = process.platform === 'win32' ? WINDOWS_SHELL : POSIX_SHELL;
