import { hexCode, replaceUnprintable } from '../../wording/text';
import type { Output } from '../terminal/output';
import type { Report } from './report';

/** One object, with each result on a line of its own, written as soon as it is known. */
export function jsonReport(output: Output): Report {
  output.write('{"version":1,"results":[');
  let separator = '\n';
  return {
    add({ file, entry, result, witnessFiles }) {
      const leaks = result.leaks.map((leak) => ({ ...leak, witnessFile: witnessFiles?.get(leak) }));
      output.write(separator + printableJson({ file, entry, ...result, leaks }));
      separator = ',\n';
    },
    finish() {
      output.write('\n]}\n');
    },
  };
}

/** JSON.stringify leaves some characters raw that a terminal would obey. */
export function printableJson(value: object): string {
  return replaceUnprintable(JSON.stringify(value), (character) => `\\u${hexCode(character)}`);
}
