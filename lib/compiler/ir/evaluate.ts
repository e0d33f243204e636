// Constants, by way of the stage that single calls use, so that they get the very same bits.
import type { Intrinsic, Parameter } from '../../../types/catalog';
import { ID, PARAMETERS, RESULT, SLOT } from '../../intrinsics/frame';
import { argumentError } from '../../intrinsics/refusals';
import { sizeOf } from '../../intrinsics/sizes';
import { stage, words } from '../../intrinsics/stage';
import { BYTES, bytesOf, typeFor } from './nodes';
import type { Value } from './nodes';
import type { ValueTable } from './values';

const memory = new Uint8Array(stage.frame);

/** An argument that is known now. It throws what a single call would for a wrong one. */
export function constantOf(
  b: ValueTable,
  caller: string,
  parameter: Parameter,
  value: unknown,
): Value {
  // The check leaves the value's bytes in the stage.
  const error = argumentError(caller, parameter, value);
  if (error) throw error;
  const type = typeFor(parameter.type);
  const bytes = memory.slice(4 * PARAMETERS, 4 * PARAMETERS + BYTES[type]);
  return b.constant(type, bytes.fill(0, sizeOf(parameter.type)));
}

/** The result, with zeros after it up to `bytes`. */
export function evaluate(intrinsic: Intrinsic, args: readonly Value[], bytes: number): Uint8Array {
  args.forEach((arg, index) => {
    memory.set(bytesOf(arg), 4 * (PARAMETERS + SLOT * index));
  });
  words[ID] = intrinsic.id;
  stage.call();
  return memory.slice(4 * RESULT, 4 * RESULT + bytes).fill(0, sizeOf(intrinsic.returns));
}
