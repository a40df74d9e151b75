import type { FunctionDescription } from '../entry-description';

/** Where the code does not say how many elements a pointer has. */
const GUESSED_LENGTH = 16;
const SECRET_NAME = /key|secret|priv|pass|pwd|seed|token|^(?:sk|pin|h)$/i;
const LENGTH_NAME = /len|size|count|num|^n$/i;

/**
 * A first policy for its author to correct. It errs towards a false alarm: a parameter is public only if it looks
 * like a length, or if another looks like the secret.
 */
export function starterPolicy({ parameters }: Pick<FunctionDescription, 'parameters'>): string {
  const named = parameters.filter(({ name }) => name !== '');
  const isUnsized = ({ isPointer, declaredLength, typeText }: (typeof parameters)[number]): boolean =>
    isPointer && declaredLength === undefined && /\b(?:void|char|short|int|long|unsigned|u?int\d+_t)\b/.test(typeText);
  const lengths = named.filter(({ name, isPointer }) => !isPointer && named.some(isUnsized) && LENGTH_NAME.test(name));
  const data = named.filter((parameter) => !lengths.includes(parameter));
  const suspects = data.filter(({ name }) => SECRET_NAME.test(name));
  const secrets = suspects.length > 0 ? suspects : data;
  const clause = (level: string, members: typeof parameters): string[] => {
    const names = members.map((member) => (isUnsized(member) ? `${member.name}[${GUESSED_LENGTH}]` : member.name));
    return names.length > 0 ? [`${level} ${names.join(', ')}`] : [];
  };
  return [
    'property ct',
    ...clause('high', secrets),
    ...clause(
      'low',
      data.filter((parameter) => !secrets.includes(parameter)),
    ),
    ...lengths.map(({ name }) => `${name} = ${GUESSED_LENGTH}`),
  ].join('; ');
}
