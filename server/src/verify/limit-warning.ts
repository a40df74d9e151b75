import { formatCount, type Limit, MAX_STATE_BITS } from '../support/budget';
import type { Diagnostic } from '../support/diagnostic';
import type { Program } from '../ir/program';
import type { Span } from '../support/source';
import type { Mode } from './result';

export const CANCELLED: Diagnostic = { severity: 'warning', code: 'cancelled', message: 'the check was cancelled' };

const FULL_REPORT: Diagnostic = {
  severity: 'warning',
  code: 'report-limit',
  message: 'reached the limit on the size of a report. Mend these leaks, and check again',
};

interface Words {
  readonly code: string;
  readonly name: string;
  readonly remedy: string;
}

export function wordsFor(limit: Limit): Words {
  switch (limit) {
    case 'time':
      return { code: 'time-limit', name: 'the time limit', remedy: 'a higher timeout' };
    case 'heap':
      return {
        code: 'memory-limit',
        name: "the limit of Node's heap",
        remedy: 'a higher --max-old-space-size in NODE_OPTIONS',
      };
    case 'state':
      return {
        code: 'state-limit',
        name: `the limit of ${formatCount(MAX_STATE_BITS)} state bits`,
        remedy: 'smaller arrays',
      };
    default:
      return { code: 'memory-limit', name: 'the memory limit', remedy: 'a higher memory limit' };
  }
}

export function stoppedWhileReading(limit: Limit): Diagnostic {
  if (limit === 'cancelled') return CANCELLED;
  const { code, name, remedy } = wordsFor(limit);
  return {
    severity: 'warning',
    code,
    message: `reached ${name} while still reading the text. Try a smaller file or ${remedy}`,
  };
}

/** Says which limit stopped the checker, where its effort went, and what to try. */
export function stoppedWhileChecking(
  limit: Limit,
  { source, width, globals }: Program,
  options: { readonly mode: Mode; readonly timeoutSeconds: number; readonly memoryMb: number },
  hotSpot?: Span,
): Diagnostic {
  if (limit === 'cancelled') return CANCELLED;
  if (limit === 'report') return FULL_REPORT;
  const { code, name, remedy } = wordsFor(limit);
  const amounts: Partial<Record<Limit, string>> = {
    time: ` of ${options.timeoutSeconds} s`,
    memory: ` of ${options.memoryMb} MB`,
  };
  const effort = hotSpot ? `; most effort went into '${source.excerpt(hotSpot)}'` : '';
  const advice = [
    ...(options.mode === 'auto' ? [] : ["mode 'auto'"]),
    ...(width > 4 && globals.some(({ type }) => type.name === 'int') ? ['a smaller width'] : []),
    'narrower types',
  ];
  return {
    severity: 'warning',
    code,
    message: `reached ${name}${amounts[limit] ?? ''}${effort}. Try ${advice.join(', ')} or ${remedy}`,
    ...(hotSpot && { location: source.locate(hotSpot) }),
  };
}

/** For a check that found no leak, but had not yet ruled out the hazard at this place. */
export function stoppedInDoubt(limit: Limit, { source }: Program, place: Span): Diagnostic {
  if (limit === 'cancelled') return CANCELLED;
  const { code, name, remedy } = wordsFor(limit);
  const message = `could not show, within ${name}, that no run does something undefined or unsupported here. Try fixed lengths or ${remedy}`;
  return { severity: 'warning', code, message, location: source.locate(place) };
}
