// Runs the suites that are named, or else all, and prints their reports as Markdown.
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { benchmarkEditor } from './editor';
import { benchmarkKernel, formatKernelReport } from './kernel';

const SUITES = new Map<string, () => string | Promise<string>>([
  ['editor', benchmarkEditor],
  ['kernel', () => formatKernelReport(benchmarkKernel())],
]);

function hardware(): string {
  const processor = `${cpus()[0]?.model.trim() ?? 'Unknown processor'}, ${availableParallelism()} cores`;
  const system = `${process.platform} ${process.arch}, Node ${process.versions.node}`;
  return `${processor}, ${Math.round(totalmem() / 2 ** 30)} GB, ${system}. Load at the start: ${loadavg()[0].toFixed(1)}.`;
}

async function main(names: readonly string[]): Promise<void> {
  const unknown = names.find((name) => !SUITES.has(name));
  if (unknown !== undefined) {
    console.error(`There is no suite '${unknown}'. The suites are: ${[...SUITES.keys()].join(', ')}.`);
    process.exitCode = 2;
    return;
  }
  console.log(hardware());
  for (const [name, run] of SUITES) {
    if (names.length === 0 || names.includes(name)) console.log(`\n## ${name}\n\n${await run()}`);
  }
}

void main(process.argv.slice(2));
