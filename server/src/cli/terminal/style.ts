export type Paint = (text: string) => string;

const SGR_CODES = { strong: '1', faint: '2', error: '1;31', success: '1;32', warning: '1;33', frame: '1;34' };

export type Style = Readonly<Record<keyof typeof SGR_CODES, Paint>>;

export function styleFor(isTerminal: boolean, env: NodeJS.ProcessEnv = process.env): Style {
  const coloured = isTerminal && !env.NO_COLOR && env.TERM !== 'dumb';
  const paints = Object.entries(SGR_CODES).map(([role, code]) => [
    role,
    (text: string) => (coloured && text ? `\x1b[${code}m${text}\x1b[0m` : text),
  ]);
  return Object.fromEntries(paints) as Style;
}
