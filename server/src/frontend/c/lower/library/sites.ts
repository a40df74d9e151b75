// The places of branches and observations that the user never wrote. A witness does not take them for the user's own.
import type { Site } from '../../../../ir/expression';
import type { Span } from '../../../../support/source';

interface BuiltInPlace extends Span {
  /** What a secret decides there, as in "a branch inside 'strlen'". */
  readonly decided: string;
}

export function builtInPlace({ start, end }: Span, decided: string): BuiltInPlace {
  return { start, end, decided };
}

export function builtInSitesIn(sites: readonly (Span | BuiltInPlace)[]): Map<Site, string> | undefined {
  const found = sites.flatMap((place, site) => ('decided' in place ? [[site, place.decided] as const] : []));
  return found.length > 0 ? new Map(found) : undefined;
}
