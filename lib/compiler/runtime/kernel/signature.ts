// Checking what `kernel` and `fold` are given.
import type { VectorType } from '../../../../types/catalog';
import { outOfRange, refusal, wrongType } from '../../../errors';
import { arraysFor, isVector } from '../../../intrinsics/vectors';
import type { KernelParameter } from './types';

export const MAX_PARAMETERS = 32;
/** Of a kernel's outputs, and of a fold's state. */
export const MAX_TUPLE = 32;

export type Pad = number | bigint;

export interface Signature {
  readonly caller: 'kernel' | 'fold';
  readonly parameters: readonly KernelParameter[];
  readonly inputs: readonly VectorType[];
  /** One for each input, if the option was given. */
  readonly pads: readonly Pad[] | undefined;
  readonly blocksOnly: boolean;
}

const SCALARS: readonly unknown[] = ['float', 'double', 'int32', 'int64'];

/** A copy of a list of one to `most` items, made before its length is trusted. */
export function listOf(caller: string, name: string, list: unknown[], most: number): unknown[] {
  const { length } = list;
  if (length > 0 && length <= most) return Array.from({ length }, (_, index) => list[index]);
  throw outOfRange(caller, name, `a list of 1 to ${most} items`, list);
}

function readParameters(caller: string, parameters: unknown): KernelParameter[] {
  if (!Array.isArray(parameters)) {
    throw wrongType(caller, 'parameters', 'an array of type names', parameters);
  }
  if (parameters.length === 0) return [];
  return listOf(caller, 'parameters', parameters, MAX_PARAMETERS).map((type, index) => {
    if (isVector(type) || SCALARS.includes(type)) return type as KernelParameter;
    const expected = `a register type such as "__m512", or one of ${SCALARS.join(', ')}`;
    throw refusal(caller, `parameters[${index}]`, expected, type, typeof type === 'string');
  });
}

function readPads(caller: string, pad: unknown, inputs: readonly VectorType[]): Pad[] {
  if (Array.isArray(pad) && pad.length !== inputs.length) {
    throw outOfRange(caller, 'pad', `one value, or one for each of ${inputs.length} arrays`, pad);
  }
  return inputs.map((type, index) => {
    const value: unknown = Array.isArray(pad) ? pad[index] : pad;
    const integer = arraysFor(type) === 'integer';
    // Only the trace shows whether an integer register holds half floats, and so may take a fraction.
    if (typeof value === 'number' || (integer && typeof value === 'bigint')) return value;
    throw wrongType(caller, 'pad', `${integer ? 'an integer' : 'a number'} for a ${type}`, value);
  });
}

function readOptions(caller: string, options: unknown = {}): Record<string, unknown> {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw wrongType(caller, 'options', 'an object', options);
  }
  const { backend = 'auto', pad, ...others } = options as Record<string, unknown>;
  for (const key of Object.keys(others)) {
    throw wrongType(caller, 'each option', '"backend" or "pad"', key);
  }
  if (backend !== 'auto' && backend !== 'blocks') {
    throw refusal(caller, 'backend', '"auto" or "blocks"', backend, typeof backend === 'string');
  }
  return { backend, pad };
}

export function readSignature(
  caller: Signature['caller'],
  list: unknown,
  body: unknown,
  options: unknown,
): Signature {
  const parameters = readParameters(caller, list);
  if (typeof body !== 'function') throw wrongType(caller, 'body', 'a function', body);
  const { backend, pad } = readOptions(caller, options);
  const inputs = parameters.filter(isVector);
  return {
    caller,
    parameters,
    inputs,
    pads: pad === undefined ? undefined : readPads(caller, pad, inputs),
    blocksOnly: backend === 'blocks',
  };
}
