// Calls `main` as a system does when a program is started with no arguments.
import { EXIT_STATUS } from '../../../ir/channels';
import { call } from '../lower/calls';
import type { Context } from '../lower/context';
import type { CFunction } from '../lower/function';
import { refuseDestructors } from '../lower/hooks';
import { fixedChannel } from '../lower/library/outputs';
import { valueIn } from '../lower/memory';
import { converted, integerConstant, placeOf, type Value } from '../lower/value';
import type { CObject } from '../objects/object';
import { refuse } from '../refusal';
import { charType, pointerTo } from '../types/ctype';

const PROGRAM_NAME = 'harness';

export function callHarness(context: Context, main: CFunction): void {
  const { world, code } = context;
  const { parameters, resultCarrier, nameAt: at } = main;
  if (
    parameters.length > 3 ||
    parameters.some(({ type }, position) => type.kind !== (position ? 'pointer' : 'integer'))
  )
    refuse(at, "a harness's 'main' takes no parameters, or 'int argc, char **argv'");
  if (parameters.length > 0) world.inputs.readings.add('main gets no arguments');
  const character = charType(world.model);
  const listOf = (name: string, strings: readonly CObject[]): Value => {
    const of = pointerTo(character, world.model);
    const list = world.newObject(name, { kind: 'array', of, length: strings.length + 1 }, at);
    strings.forEach((string, position) => list.setPointer(position * of.size, string));
    return valueIn(context, placeOf(list), at);
  };
  const programName = (): CObject => {
    const name = world.newObject('argv[0]', { kind: 'array', of: character, length: PROGRAM_NAME.length + 1 }, at);
    name.initial = Buffer.from(`${PROGRAM_NAME}\0`);
    return name;
  };
  const makers = [() => integerConstant(1), () => listOf('argv', [programName()]), () => listOf('envp', [])];
  const values = parameters.map(({ type }, position) => converted(makers[position](), type, at));
  if (resultCarrier) world.inputs.add(resultCarrier, { path: ['return'], role: 'result', start: 'none' });
  call(context, main, values, at);
  refuseDestructors(context, at);
  const status = resultCarrier && valueIn(context, placeOf(resultCarrier), at);
  if (status?.kind === 'integer')
    code.emit({ kind: 'output', value: status.value, channel: fixedChannel(EXIT_STATUS), site: code.site(at) });
}
