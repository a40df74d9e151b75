// Checks one program in a process of its own, from text to verdict, and prints the figures.
import { existsSync, readFileSync } from 'node:fs';
import { check, limitsOf } from '../../server/src/driver/check';
import { compileText } from '../../server/src/driver/compile';
import type { CheckOptions } from '../../server/src/driver/options';
import { loadSyntax } from '../../server/src/frontend/syntax/syntax';
import type { CheckResult } from '../../server/src/verify/result';
import { warmTime } from '../statistics';

export interface Request {
  readonly text: string;
  readonly options: CheckOptions;
  readonly wasmDirectory: string;
}

export interface Measurement {
  readonly result: CheckResult;
  /** The milliseconds of the process's first check. The parser is loaded before it. */
  readonly cold: number;
  /** Of later checks, which reuse nothing but compiled code. Absent if the first one ran into a limit. */
  readonly warm?: number;
  /** The process's peak, before and after the first check. */
  readonly idleMegabytes: number;
  readonly megabytes: number;
}

/** On Linux, `maxRSS` starts at the size of the parent process. */
function peakMegabytes(): number {
  const status = '/proc/self/status';
  const own = existsSync(status) ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8')) : null;
  return (own ? Number(own[1]) : process.resourceUsage().maxRSS) / 1024;
}

async function measure({ text, options, wasmDirectory }: Request): Promise<Measurement> {
  const syntax = await loadSyntax(wasmDirectory);
  const timedCheck = (): { result: CheckResult; time: number } => {
    const started = performance.now();
    const { poll, hooks } = limitsOf(options, {});
    const result = check(compileText(syntax, text, options, poll), options, hooks);
    return { result, time: performance.now() - started };
  };
  const idleMegabytes = peakMegabytes();
  const { result, time: cold } = timedCheck();
  const megabytes = peakMegabytes();
  const stopped = result.verdict === 'unknown' || result.diagnostics.some(({ code }) => code === 'undecided');
  const warm = stopped ? undefined : await warmTime(() => timedCheck().time);
  return { result, cold, warm, idleMegabytes, megabytes };
}

void measure(JSON.parse(readFileSync(0, 'utf8')) as Request).then((figures) => console.log(JSON.stringify(figures)));
