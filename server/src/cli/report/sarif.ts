import { createHash } from 'node:crypto';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import { version } from '../../../../package.json';
import type { Diagnostic, PathStep } from '../../support/diagnostic';
import type { Location } from '../../support/source';
import { eventLines, eventTable } from '../../witness/event-rows';
import type { Leak } from '../../witness/leak';
import { remarksOn } from '../../witness/remarks';
import { recordedSteps } from '../../witness/channel';
import { printableJson } from './json';
import type { CheckedFile, Format } from './report';

const SOURCE_ROOT = '%SRCROOT%';
const LEAK_RULE = 'leak';
/** Of a longer run, a thread flow holds only the steps of the path. */
const MAX_FLOW_STEPS = 100;

/** SARIF 2.1.0. A secure file has no result; any other verdict has at least one. So the run lists each scope too. */
export const SARIF_FORMAT: Format = {
  opening: '{"version":"2.1.0","runs":[{"columnKind":"utf16CodeUnits","results":[',
  separator: ',',
  render(checked) {
    const { leaks, diagnostics } = checked.result;
    const fingerprints = new Fingerprints(checked);
    return [
      ...leaks.map((leak) => printableJson(leakResult(checked, leak, fingerprints))),
      ...diagnostics.map((diagnostic) => printableJson(diagnosticResult(checked, diagnostic, fingerprints))),
    ].join(',');
  },
  closing(summaries) {
    const rules = [
      { id: LEAK_RULE, shortDescription: { text: 'A secret can reach an observer' } },
      ...[...new Set(summaries.flatMap(({ codes }) => codes))].map((id) => ({ id })),
    ];
    const tool: Sarif.Tool = { driver: { name: 'twinrun', version, rules } };
    const executionSuccessful = summaries.every(({ verdict }) => verdict === 'secure' || verdict === 'insecure');
    const scopes = summaries.flatMap(({ file, entry, verdict, scope }) =>
      scope ? { file, entry, verdict, scope } : [],
    );
    const properties = scopes.length > 0 ? `,"properties":${printableJson({ scopes })}` : '';
    return `],"tool":${printableJson(tool)},"invocations":${printableJson([{ executionSuccessful }])}${properties}}]}\n`;
  },
};

function leakResult(checked: CheckedFile, leak: Leak, fingerprints: Fingerprints): Sarif.Result {
  const { kind, observer, sink, sources, bits, replayed, earlierEvents, location, path, runs } = leak;
  const { file, compilation, poll } = checked;
  const steps = (compilation.program && recordedSteps(compilation.program, leak, poll)) ?? [];
  const threadFlows = runs.map(({ initial, final, events, afterEvents }, run): Sarif.ThreadFlow => {
    const taken = steps.filter(({ effects }) => effects[run] !== null);
    const shown = taken.length > MAX_FLOW_STEPS ? taken.filter(({ marks }) => marks.length > 0) : taken;
    const locations = shown.map((step): Sarif.ThreadFlowLocation => ({
      location: locationOf(file, step.location, step.effects[run] ?? ''),
      nestingLevel: step.depth,
      importance: step.marks.length > 0 ? 'essential' : 'unimportant',
    }));
    return {
      id: `run ${run + 1}`,
      initialState: Object.fromEntries(Object.entries(initial).map(([name, value]) => [name, textOf(String(value))])),
      locations:
        locations.length > 0
          ? locations
          : path.map((step) => ({ location: locationOf(file, step.location, step.message) })),
      properties: { final, events, afterEvents },
    };
  });
  const table = eventTable(leak);
  return {
    ruleId: LEAK_RULE,
    level: 'error',
    message: textOf([leak.message, ...remarksOn(leak)].join('; ')),
    locations: [locationOf(file, location)],
    relatedLocations: relatedTo(file, path),
    codeFlows: [{ ...(table && { message: textOf(eventLines(table).join('\n')) }), threadFlows }],
    partialFingerprints: fingerprints.of([kind, observer, sink], location),
    properties: {
      entry: checked.entry,
      kind,
      observer,
      sink,
      sources,
      bits,
      replayed,
      earlierEvents,
      scope: checked.result.scope,
    },
  };
}

function relatedTo(file: string, path: readonly PathStep[]): Sarif.Location[] {
  return path.map((step, id) => ({ id, ...locationOf(file, step.location, step.message) }));
}

function diagnosticResult(
  { file, entry, result: { scope } }: CheckedFile,
  { code, severity, message, location, path }: Diagnostic,
  fingerprints: Fingerprints,
): Sarif.Result {
  return {
    ruleId: code,
    level: severity,
    message: textOf(message),
    locations: [locationOf(file, location)],
    ...(path && { relatedLocations: relatedTo(file, path) }),
    partialFingerprints: fingerprints.of([code], location),
    ...(scope && { properties: { entry, scope } }),
  };
}

/** From what a result is about and the text of its line, never the line's number, so that they survive moved lines. */
class Fingerprints {
  private readonly counts = new Map<string, number>();

  constructor(private readonly checked: CheckedFile) {}

  of(identity: readonly (string | undefined)[], location?: Location): Record<string, string> {
    const { source } = this.checked.compilation;
    const text =
      location && (location.file === undefined ? source : source.included.get(location.file))?.line(location.line);
    const key = JSON.stringify([this.checked.entry, ...identity, text?.replace(/\s+/g, '')]);
    const count = (this.counts.get(key) ?? 0) + 1;
    this.counts.set(key, count);
    return { 'twinrun/v1': `${createHash('sha256').update(key).digest('hex').slice(0, 32)}:${count}` };
  }
}

function locationOf(file: string, location?: Location, message?: string): Sarif.Location {
  const region = location && {
    startLine: location.line,
    startColumn: location.column,
    endLine: location.endLine,
    endColumn: location.endColumn,
  };
  return {
    physicalLocation: { artifactLocation: artifactOf(location?.file ?? file), region },
    ...(message !== undefined && { message: textOf(message) }),
  };
}

/** Relative to the working folder, for a file that is inside it. */
function artifactOf(file: string): Sarif.ArtifactLocation {
  const inside = relative(process.cwd(), file);
  const parts = inside.split(sep);
  if (parts[0] === '..' || isAbsolute(inside)) return { uri: pathToFileURL(resolve(file)).href };
  return { uri: parts.map(encodeURIComponent).join('/'), uriBaseId: SOURCE_ROOT };
}

/** In SARIF, braces mark a placeholder and `[text](target)` a link. */
function textOf(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, '$&$&').replaceAll('](', '] (') };
}
