// What a saved C program needs to show a leak at an event, and what it has to say where it cannot.
import { EXIT_STATUS, STANDARD_ERROR, STANDARD_OUTPUT } from '../ir/channels';
import type { Program } from '../ir/program';
import { eventLines, eventTable } from './event-rows';
import type { Leak } from './leak';

export const EXIT_POINT = 'twinrun_exit_point';

/** Whether the program makes the runs' secrets itself, so that no caller can choose them. A harness always does. */
export function restsOnMarks({ streams }: Pick<Program, 'streams'>, entry: string, { sources }: Leak): boolean {
  return [...(streams?.values() ?? [])].some(
    ({ name, isMark }) => isMark && (entry === 'main' || sources.includes(name)),
  );
}

/** Comment lines: the events that the runs should make. */
export function notesOnEvents(leak: Leak): string[] {
  const table = eventTable(leak);
  if (!table) return [];
  return ['//', ...eventLines(table).map((line) => `//   ${line}`), '//'];
}

/** What the program says of a difference that it cannot print. */
export function whyUnseen({ kind, runs }: Leak): string | undefined {
  const differing = runs.flatMap(({ events = [] }) => events.filter(({ differs }) => differs));
  const isPrinted = differing.some(({ channel }) => Number(channel) >= 0 || Number(channel) === EXIT_STATUS);
  return kind !== 'output' || isPrinted
    ? undefined
    : 'This program cannot show the event in which the runs differ, since it is not printed here: set a breakpoint on its line.';
}

/** Before the checked file. The first run's `exit` would keep the second from starting. */
export const CAUGHT_EXIT = '#define exit twinrun_exit';

/** After the checked file and `<stdio.h>`. */
export const EXIT_CATCHER = [
  '#include <setjmp.h>',
  '',
  `static jmp_buf ${EXIT_POINT};`,
  '',
  'void twinrun_exit(int status) {',
  '  printf("\\nexit status %d\\n", status);',
  `  longjmp(${EXIT_POINT}, 1);`,
  '}',
];

/** Statements that send what is written to any other descriptor of the runs to standard output. */
export function redirections({ runs }: Leak): string[] {
  const channels = new Set(runs.flatMap(({ events = [] }) => events.map(({ channel }) => Number(channel))));
  const others = [...channels].filter((each) => each >= 0 && each !== STANDARD_OUTPUT && each !== STANDARD_ERROR);
  if (others.length === 0) return [];
  return [
    "// What is written to these descriptors shows on standard output. 'send' needs a socket, and fails.",
    'int dup2(int, int);',
    ...others.map((descriptor) => `dup2(1, ${descriptor});`),
  ];
}
