// What stops a run. An abort is a fault, of which a "secure" warns. An exit outputs its status.
import { FALSE } from '../../../../ir/build';
import { EXIT_STATUS } from '../../../../ir/channels';
import { truthOf } from '../value';
import { errnoAddress } from './errno';
import { fixedChannel, outputValue } from './outputs';
import { routine, type Library } from './signature';

const abort = routine('void', [], (call) => call.faultUnless(FALSE, 'the program aborts'));
const exit = routine('void', ['int'], (call, status) => {
  outputValue(call, status, fixedChannel(EXIT_STATUS));
  call.code.require(FALSE, { reason: 'exit', message: 'the program exits' }, call.at);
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
