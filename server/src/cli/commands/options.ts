import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_WIDTH, MAX_WIDTH } from '../../frontend/sif/limits';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = Number(text.replaceAll('_', ''));
    if (text.trim() && Number.isInteger(value) && value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export function seconds(text: string): number {
  const value = Number(text);
  if (Number.isFinite(value) && value > 0) return value;
  throw new InvalidArgumentError('Give a number of seconds above 0, such as 60 or 0.5.');
}

export function widthOption(): Option {
  return new Option(
    '--width <n>',
    `bits of 'int', 1 to ${MAX_WIDTH} (default: the file's, else ${DEFAULT_WIDTH})`,
  ).argParser(wholeNumber(1, MAX_WIDTH));
}
