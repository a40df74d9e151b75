import { basename } from 'node:path';
import type { CheckState, Status } from '../../server/src/lsp/protocol';
import type { Property } from '../../server/src/ir/program';
import { describeScope } from '../../server/src/verify/scope-text';

export interface StatusLabel {
  readonly text: string;
  readonly tooltip: string;
  readonly command: string;
}

const VERIFY = 'twinrun.verify';
const SHOW_PROBLEMS = 'workbench.actions.view.problems';

const LABELS: Record<CheckState, StatusLabel> = {
  checking: { text: '$(sync~spin) checking', tooltip: 'Click to cancel.', command: 'twinrun.cancel' },
  secure: { text: '$(pass) secure', tooltip: 'Proved. Click to pick a mode or a property.', command: VERIFY },
  leaks: { text: '$(error)', tooltip: 'Click to see two runs that leak.', command: 'twinrun.showWitness' },
  unknown: { text: '$(warning) unknown', tooltip: 'A limit was reached before a verdict.', command: SHOW_PROBLEMS },
  errors: { text: '$(circle-slash) errors', tooltip: 'The file cannot be checked as it is.', command: SHOW_PROBLEMS },
  stale: { text: '$(circle-large-outline) not checked', tooltip: 'Click to verify.', command: VERIFY },
  cancelled: { text: '$(debug-stop) cancelled', tooltip: 'Click to verify.', command: VERIFY },
  'no-policy': { text: 'no policy', tooltip: 'No function has a policy.', command: VERIFY },
};

const PROPERTIES: Record<Property, string> = {
  ti: 'termination-insensitive noninterference',
  ts: 'termination-sensitive noninterference',
  ct: 'constant time',
};

/** A status about any version but the one in the editor shows as not checked. */
export function labelFor(status: Status, editorVersion: number): StatusLabel {
  const { mode, width, property, leaks, functions } = status;
  const state = status.version === editorVersion || status.state === 'checking' ? status.state : 'stale';
  const { text, tooltip, command } = LABELS[state];
  const count = state === 'leaks' ? ` ${leaks} ${leaks === 1 ? 'leak' : 'leaks'}` : '';
  if (functions) {
    const shown = state === 'stale' ? [] : functions;
    const properties = [...new Set(shown.map((each) => each.property))];
    const subject = shown.length > 1 ? `${shown.length} functions` : (shown[0]?.name ?? 'twinrun');
    const verdicts = shown.flatMap((each) => [
      `${each.name}: ${each.verdict}, ${PROPERTIES[each.property]}`,
      ...describeScope(each.scope).map((line) => `  ${line}`),
    ]);
    const unsaved = state === 'stale' ? [] : (status.unsavedHeaders ?? []);
    const caveat = `$(warning) ${unsaved.length} unsaved ${unsaved.length === 1 ? 'header' : 'headers'}`;
    const notes = unsaved.map((path) => `The unsaved changes to ${basename(path)} were not checked.`);
    return {
      text: [text + count, ...(unsaved.length > 0 ? [caveat] : []), ...properties, mode, subject].join(' · '),
      tooltip: [`twinrun. ${tooltip}`, ...verdicts, ...notes].join('\n'),
      command,
    };
  }
  return {
    text: `${text}${count} · ${property} · ${mode} · ${width}-bit`,
    tooltip: `twinrun, ${PROPERTIES[property]}. ${tooltip}`,
    command,
  };
}
