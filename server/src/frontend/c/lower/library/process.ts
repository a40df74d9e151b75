// What stops a run. An abort is a fault, of which a "secure" warns. An exit outputs its status.
import { FALSE } from '../../../../ir/build';
import { EXIT_STATUS } from '../../../../ir/channels';
import type { Expression } from '../../../../ir/expression';
import { refuseDestructors } from '../hooks';
import { truthOf } from '../value';
import { loseHeldText } from './buffering';
import { errnoAddress } from './errno';
import type { Expansion } from './expansion';
import { fixedChannel, outputValue } from './outputs';
import { routine, type Library, type LibraryFunction } from './signature';
import { LibraryState } from './state';

function abortUnless(call: Expansion, condition: Expression, message: string): void {
  LibraryState.of(call.world).habits.add('aborts');
  call.faultUnless(condition, message);
}

function exitAfter(last: (call: Expansion) => void): LibraryFunction {
  return routine('void', ['int'], (call, status) => {
    last(call);
    outputValue(call, status, fixedChannel(EXIT_STATUS));
    call.code.require(FALSE, { reason: 'exit', message: 'the program exits' }, call.at);
  });
}

const abort = routine('void', [], (call) => abortUnless(call, FALSE, 'the program aborts'));
const exit = exitAfter(({ context, at }) => refuseDestructors(context, at));
const exitAtOnce = exitAfter(loseHeldText);

export const PROCESS: Library = {
  assert: routine('void', ['any'], (call, value) => abortUnless(call, truthOf(value, call.at), 'this assertion fails')),
  abort,
  __builtin_trap: abort,
  exit,
  _Exit: exitAtOnce,
  _exit: exitAtOnce,
  quick_exit: exitAtOnce,
  __errno_location: routine('int *', [], errnoAddress),
};
