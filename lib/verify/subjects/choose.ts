// The subject that the options ask for.
import { resolve } from 'node:path';
import { outOfRange } from '../../errors';
import type { Options } from '../options';
import { External } from './external';
import { hardware, model } from './native';
import { commandProgram, moduleProgram } from './program';
import type { Subject } from './subject';

/** The longest that a timer can wait is about 24 days. */
const LONGEST_TIMEOUT = 2e6;

export function subjectOf(options: Options): Subject {
  const useModel = options.get('model', 'boolean') ?? false;
  const path = options.get('module', 'string');
  const command = options.get('exec', 'string');
  const onRun = options.get('onRun', 'function');
  const timeout = options.get('timeout', 'number') ?? 10;
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT)) {
    throw outOfRange(
      options.caller,
      'timeout',
      `seconds, above 0 and at most ${LONGEST_TIMEOUT}`,
      timeout,
    );
  }
  if ([useModel, path, command].filter(Boolean).length > 1) {
    throw new TypeError(`${options.caller}: give only one of model, module and exec`);
  }
  if (path !== undefined) return new External(moduleProgram(path, resolve(path), timeout));
  if (command !== undefined) return new External(commandProgram(command, timeout));
  return useModel ? model : hardware(onRun);
}
