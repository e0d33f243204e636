// A call's values travel through the stage of single calls, which has this thread's MXCSR already.
// Native code copies the start of it to the start of the kernel's frame.
import { RESULT, SLOT } from '../../../intrinsics/frame';
import { isVector } from '../../../intrinsics/vectors';
import type { Signature } from './signature';

/** In 32-bit words: a fold's state, then the per-call values, and last the padding of each input. */
export interface Exchange {
  readonly parameters: readonly number[];
  readonly bytes: number;
}

export const stateWord = (index: number): number => RESULT + SLOT * index;

export function exchangeOf({ parameters, inputs }: Signature, states: number): Exchange {
  const first = stateWord(states);
  let [scalars, pads] = [0, parameters.length - inputs.length];
  return {
    parameters: parameters.map((type) => first + 2 * (isVector(type) ? pads++ : scalars++)),
    bytes: 4 * (first + 2 * parameters.length),
  };
}
