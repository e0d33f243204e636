// The subject that the options ask for.
import { resolve } from 'node:path';
import { timeoutOf } from '../options';
import type { Options } from '../options';
import { External } from './external';
import { hardware, model } from './native';
import { commandProgram, moduleProgram } from './program';
import type { Subject } from './subject';

export function subjectOf(options: Options): Subject {
  const useModel = options.get('model', 'boolean') ?? false;
  const path = options.get('module', 'string');
  const command = options.get('exec', 'string');
  const onRun = options.get('onRun', 'function');
  const timeout = timeoutOf(options);
  if ([useModel, path, command].filter(Boolean).length > 1) {
    throw new TypeError(`${options.caller}: give only one of model, module and exec`);
  }
  if (path !== undefined) return new External(moduleProgram(path, resolve(path), timeout));
  if (command !== undefined) return new External(commandProgram(command, timeout));
  return useModel ? model : hardware(onRun);
}
