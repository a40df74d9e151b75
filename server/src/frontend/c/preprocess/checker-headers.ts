// The headers of valgrind and MemorySanitizer. A request gives what it gives under memcheck, since harnesses test that.
import type { DataModel } from '../data-model';
import { define, sizeOf } from './machine';

/** These change only what valgrind reports, or how fast it runs. Each has what it gives. */
const HARMLESS_IN_CORE = {
  RUNNING_ON_VALGRIND: '1U',
  VALGRIND_COUNT_ERRORS: '0U',
  VALGRIND_DISABLE_ERROR_REPORTING: '((void)0)',
  VALGRIND_ENABLE_ERROR_REPORTING: '((void)0)',
  'VALGRIND_DISCARD_TRANSLATIONS(p, n)': '((void)(p), (void)(n))',
  'VALGRIND_STACK_DEREGISTER(id)': '((void)(id))',
};
const LEAK_CHECKS = ['', 'ADDED_', 'CHANGED_', 'NEW_', 'QUICK_'].map((kind) => `VALGRIND_DO_${kind}LEAK_CHECK`);

const valgrind = (): string[] =>
  define({ __VALGRIND_H: '', __VALGRIND_MAJOR__: 3, __VALGRIND_MINOR__: 19, ...HARMLESS_IN_CORE });

function memcheck(model: DataModel): string[] {
  const word = sizeOf(model).unsigned;
  const request = (action: string, result: number): string => `(__twinrun_${action}(p, n), (${word})${result})`;
  return [
    '#include <valgrind/valgrind.h>',
    ...define({
      __MEMCHECK_H: '',
      'VALGRIND_MAKE_MEM_UNDEFINED(p, n)': request('secret', -1),
      'VALGRIND_MAKE_MEM_DEFINED(p, n)': request('reveal', -1),
      'VALGRIND_MAKE_MEM_DEFINED_IF_ADDRESSABLE(p, n)': request('reveal', -1),
      'VALGRIND_CHECK_MEM_IS_DEFINED(p, n)': request('output', 0),
      'VALGRIND_CHECK_VALUE_IS_DEFINED(x)': 'VALGRIND_CHECK_MEM_IS_DEFINED(&(x), sizeof(x))',
      'VALGRIND_CREATE_BLOCK(p, n, name)': `((void)(p), (void)(n), (void)(name), (${word})0)`,
      'VALGRIND_DISCARD(block)': `((void)(block), (${word})0)`,
    }),
    ...LEAK_CHECKS.map((name) => `#define ${name} ((void)0)`),
  ];
}

export const CHECKER_HEADERS = new Map<string, (model: DataModel) => string[]>([
  ['valgrind/valgrind.h', valgrind],
  ['valgrind/memcheck.h', memcheck],
  ['sanitizer/msan_interface.h', () => ['#include <stddef.h>', '#include <stdint.h>']],
]);
