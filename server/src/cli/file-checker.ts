import { CFile } from '../driver/c-file';
import { check, limitsOf } from '../driver/check';
import type { Compiled } from '../driver/compiled';
import { messageOf } from '../driver/failure';
import type { CheckOptions, COptions } from '../driver/options';
import { readIncluded } from '../files/include';
import { isCFile } from '../files/read';
import type { Syntax } from '../syntax/syntax';
import type { Leak } from '../verify/result';
import type { Target } from './input/find';
import { load } from './input/load';
import { loadEntries } from './input/load-c';
import type { CheckedFile } from './report/report';
import { WitnessFiles } from './report/witness-files';
import { ProgressLine } from './terminal/progress';

/** Checks the files of one command line. */
export class FileChecker {
  private readonly witnesses?: WitnessFiles;
  private cFile?: CFile;

  constructor(
    private readonly syntax: Syntax,
    private readonly options: CheckOptions,
    private readonly c: Omit<COptions, 'path'>,
    witnessFolder?: string,
  ) {
    if (witnessFolder !== undefined) this.witnesses = new WitnessFiles(witnessFolder);
  }

  /** A SIF file gives one result, and a C file one for each function with a policy. They share one time limit. */
  async check(target: Target, onResult: (checked: CheckedFile) => void): Promise<void> {
    const { syntax, options } = this;
    const { file } = target;
    const cFile = isCFile(file) && (this.cFile ??= new CFile(await syntax.grammar('c'), readIncluded));
    let started = performance.now();
    const progress = new ProgressLine(file);
    const { poll, hooks } = limitsOf(options, {
      onProgress: (message) => (progress.message = message),
      isCancelled() {
        progress.tick();
        return false;
      },
    });
    const decide = (compilation: Compiled, entry?: string): CheckedFile => {
      const result = check(compilation, options, hooks);
      progress.erase();
      const milliseconds = Math.round((performance.now() - started) * 10) / 10;
      return { file, entry, compilation, result: { ...result, stats: { ...result.stats, milliseconds } } };
    };
    if (!cFile) return onResult(decide(load(syntax, target, options, poll)));
    for (const entry of loadEntries(cFile, target, { ...this.c, path: file }, poll)) {
      onResult(this.withWitnesses(decide(entry.compile(options, poll), entry.name)));
      started = performance.now();
    }
  }

  private withWitnesses(checked: CheckedFile): CheckedFile {
    const { witnesses } = this;
    const { file, compilation, result } = checked;
    if (!witnesses) return checked;
    try {
      const save = (leak: Leak): string => witnesses.save(compilation, leak, { ...this.c, path: file });
      return { ...checked, witnessFiles: new Map(result.leaks.map((leak) => [leak, save(leak)])) };
    } catch (thrown) {
      const message = `the witness could not be saved: ${messageOf(thrown)}`;
      const diagnostics = [...result.diagnostics, { severity: 'warning', code: 'witness-not-saved', message } as const];
      return { ...checked, result: { ...result, diagnostics } };
    }
  }
}
