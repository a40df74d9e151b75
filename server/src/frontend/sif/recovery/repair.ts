// Syntax errors by local repair, in the manner of Burke and Fisher: try small edits at the error, and believe one that
// lets the parser go far enough.
import { firstError } from '../../syntax/error-probe';
import type { SyntaxItem } from '../../syntax/node';
import { moveProblem, shift, type SifProblem } from '../problem';
import { applied, spanBefore, type Edit } from './edits';
import type { Guess } from './guess';
import { guessesAt, unexpected } from './guesses';
import { read, type Reader } from './reader';
import { Spot } from './spot';
import { isBoundary, missingBraces, tokenize, type SifToken } from './tokens';

/** A guess is believed when, with its edit, the parser gets to the end of the statement or takes this many tokens. */
const TOKENS_OF_PROOF = 5;

/** Common mistakes are believed on less proof, since two of them close together leave no repair that gets far. */
const COMMON_MISTAKES = [
  'missing-semicolon',
  'assignment-operator',
  'equality-operator',
  'compound-assignment',
  'reserved-word',
];

export interface Repair {
  /** Never empty. */
  readonly problems: readonly SifProblem[];
  /** In the order they were made, each on the result of those before. */
  readonly edits: readonly Edit[];
  /** The items of the edited text, or else the error that is left in it. */
  readonly outcome: readonly SyntaxItem[] | Spot;
}

/**
 * Tries the likely repairs at the first token that the parser cannot take, and goes on from the repaired
 * text, so that one mistake gives one error. It stops at an error that it cannot repair.
 */
export function repair(reader: Reader, original: string, first: Spot, maxProblems: number): Repair {
  const problems: SifProblem[] = [];
  const edits: Edit[] = [];
  let text = original;
  let outcome: Repair['outcome'] = first;
  let reached = -1;
  while (outcome instanceof Spot && problems.length < maxProblems) {
    const { start } = spanBefore(edits, outcome.token);
    if (start <= reached) break;
    reached = start;
    const { problem, trial } = bestGuess(reader, outcome);
    problems.push(moveProblem(problem, (span) => spanBefore(edits, span)));
    if (!trial) break;
    edits.push(trial);
    text = applied(text, trial);
    outcome = read(reader, text);
  }
  return { problems, edits, outcome };
}

function bestGuess({ grammar, poll }: Reader, spot: Spot): Guess {
  const { token } = spot;
  const { text, shift: distance } = spot.excerpt(TOKENS_OF_PROOF + 2);
  let partial: Guess | undefined;
  let partialReach = token.end - 1;
  for (const guess of guessesAt(spot)) {
    const { trial, problem } = guess;
    if (!trial) return guess;
    const repaired = applied(text, { span: shift(trial.span, distance), newText: trial.newText });
    const goal = goalFrom(spot, trial.span.end > token.start && trial.newText.trim() === '' ? 1 : 0);
    const closing = goal.text === '' ? `\n${missingBraces(tokenize(repaired, poll))}` : '';
    const reach = firstError(grammar, repaired + closing, poll) - (repaired.length - text.length) - distance;
    if (goal.text === '' ? reach === Infinity : reach >= goal.end) return guess;
    if (reach > partialReach && COMMON_MISTAKES.includes(problem.code) && token.text !== '') {
      partial = guess;
      partialReach = reach;
    }
  }
  return partial ?? unexpected(spot);
}

/** The token that the parser must take for a repair to be believed. */
function goalFrom(spot: Spot, first: number): SifToken {
  let distance = first;
  while (distance < TOKENS_OF_PROOF - 1 && !isBoundary(spot.at(distance))) distance++;
  return spot.at(distance);
}
