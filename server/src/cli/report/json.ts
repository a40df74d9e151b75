import type { Output } from '../terminal/output';
import { hexCode, replaceUnprintable } from '../terminal/text';
import type { Report } from './report';

/** One object, with each result on a line of its own, written as soon as it is known. */
export function jsonReport(output: Output): Report {
  output.write('{"version":1,"results":[');
  let separator = '\n';
  return {
    add({ file, result }) {
      // JSON.stringify leaves some characters raw that a terminal would obey.
      const json = replaceUnprintable(JSON.stringify({ file, ...result }), (character) => `\\u${hexCode(character)}`);
      output.write(separator + json);
      separator = ',\n';
    },
    finish() {
      output.write('\n]}\n');
    },
  };
}
