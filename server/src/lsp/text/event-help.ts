import type { EventStatement } from '../../ir/program';

const AUDIENCE = 'With a level, only the observers at or above it see this.';

/** What the editor says of each built-in procedure. */
const HELP: Record<EventStatement['kind'], readonly string[]> = {
  output: ['Shows a value to every observer, at once. It must tell them nothing secret.', AUDIENCE],
  reveal: [
    'Makes a value public on purpose: from here on, observers may learn what it tells. It is trusted, and not checked.',
    'Whether a run gets here must still be no secret.',
    AUDIENCE,
  ],
};

export function helpOnEvent(name: string): readonly string[] {
  return name === 'output' ? HELP.output : HELP.reveal;
}
