// What stops a run. A stop is a fault: `ts` and `ct` see it, and a "secure" warns that nothing after it was checked.
import { FALSE } from '../../../../ir/build';
import { truthOf } from '../value';
import { errnoAddress } from './errno';
import { routine, type Library } from './signature';

const abort = routine('void', [], (call) => call.faultUnless(FALSE, 'the program aborts'));
const exit = routine('void', ['int'], (call, status) => {
  call.observe(status, 'the status of the exit');
  call.faultUnless(FALSE, 'the program exits');
});

export const PROCESS: Library = {
  assert: routine('void', ['any'], (call, value) => call.faultUnless(truthOf(value, call.at), 'this assertion fails')),
  abort,
  __builtin_trap: abort,
  exit,
  _Exit: exit,
  _exit: exit,
  quick_exit: exit,
  __errno_location: routine('int *', [], errnoAddress),
};
