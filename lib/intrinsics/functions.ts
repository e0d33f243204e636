// The function of each intrinsic: arguments into the frame, one native call, the result out.
import type { VectorType } from '../../types/catalog';
import { addon } from '../addon';
import { elementBytesOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { mathsSingle } from '../maths/load';
import * as writers from './arguments';
import { idOf, intrinsicWithId, mathsIdOf, signatureTable } from './catalog';
import * as frame from './frame';
import { halvesAsBits } from './halves';
import { callError, nativeError, offsetError } from './refusals';
import * as readers from './results';
import { sizeOf } from './sizes';
import { stage, words as stageWords } from './stage';

export type IntrinsicFunction = (...args: unknown[]) => unknown;

/** Takes a call in place of the intrinsic with this id. */
export type Interceptor = (id: number, args: unknown[]) => unknown;

let interceptor: Interceptor | undefined;

/** Sends every call to `next`, or to the intrinsics again if it is undefined. Returns the one before. */
export function intercept(next: Interceptor | undefined): Interceptor | undefined {
  const previous = interceptor;
  interceptor = next;
  return previous;
}

// Constants of this module, unlike imports, are built into optimised code.
const { ID, PARAMETERS, REFUSAL, SLOT } = frame;
const { call, callWithArrays } = stage;
const { immediateWriter, writeLong, writeRegister, writerFor } = writers;
const { readRegister, readerFor } = readers;
const { signatures, indices } = signatureTable;
const words = stageWords;

const INPUTS = signatureTable.parameters.map((type) => ({
  // `writeRegister` is not for the two words of an `__m64`, so here that type matches no register.
  type: type === '__m64' ? 'mmx' : typeof type === 'string' ? type : 'immediate',
  write: typeof type === 'string' ? writerFor(type) : immediateWriter(type),
}));

const OUTPUTS = signatureTable.results.map((type) => ({
  type,
  bytes: sizeOf(type),
  read: readerFor(type),
}));

/** Any call at all. Each pointer has an optional offset, in elements, after the C parameters. */
function invoke(id: number, ...args: unknown[]): unknown {
  if (interceptor !== undefined) return interceptor(id, args);
  const { takes, result, refusable } = signatures[indices[id]];
  let first: TypedArray | undefined;
  let second: TypedArray | undefined;
  let next = takes.length;
  for (let index = 0; index < takes.length; index++) {
    const input = INPUTS[takes[index]];
    const at = PARAMETERS + SLOT * index;
    if (!input.write(args[index], at)) {
      const bits = halvesAsBits(intrinsicWithId(id).parameters[index], args[index]);
      if (!input.write(bits, at)) throw callError(id, args);
    }
    if (input.type !== 'pointer') continue;
    const array = args[index] as TypedArray;
    const offset = (next < args.length && args[next] !== undefined ? args[next] : 0) as number;
    if (!Number.isSafeInteger(offset) || offset < 0) throw offsetError(id, offset);
    if (offset === 0) writeLong(0, at);
    else writeLong(offset * elementBytesOf(array), at);
    if (first === undefined) first = array;
    else second = array;
    next++;
  }
  if (args.length > next) throw callError(id, args);

  words[ID] = id;
  if (first === undefined) call();
  else if (second === undefined) callWithArrays(first);
  else callWithArrays(first, second);
  if (refusable && words[REFUSAL] !== frame.Refusal.none) throw nativeError(id, args);
  return OUTPUTS[result].read();
}

type Maker = (
  id: number,
  takes: readonly number[],
  output: (typeof OUTPUTS)[number],
) => IntrinsicFunction;

const general: Maker =
  (id) =>
  (...args) =>
    invoke(id, ...args);

const [AT0, AT1, AT2, AT3] = [0, 1, 2, 3].map((index) => PARAMETERS + SLOT * index);

/**
 * Short cuts for one to four parameters, which leave whatever is unusual to `invoke`. Thousands of
 * functions share each body, so the optimiser cannot inline its calls of `write` and `read`; it can
 * inline the two functions for registers. Folding the bodies into one, or into helpers, overruns
 * its inlining budget and makes a call half as slow again.
 */
/* eslint-disable prefer-rest-params -- a rest parameter would allocate on every call */
const SHORT_CUTS: readonly (Maker | undefined)[] = [
  undefined,
  (id, takes, { type, bytes, read }) => {
    const { type: t0, write: w0 } = INPUTS[takes[0]];
    return function (a) {
      if (
        arguments.length !== 1 ||
        interceptor !== undefined ||
        !(writeRegister(t0, a, AT0) || w0(a, AT0))
      ) {
        return invoke(id, ...(arguments as Iterable<unknown>));
      }
      words[ID] = id;
      call();
      return bytes > 8 ? readRegister(type as VectorType, bytes) : read();
    };
  },
  (id, takes, { type, bytes, read }) => {
    const { type: t0, write: w0 } = INPUTS[takes[0]];
    const { type: t1, write: w1 } = INPUTS[takes[1]];
    return function (a, b) {
      if (
        arguments.length !== 2 ||
        interceptor !== undefined ||
        !(writeRegister(t0, a, AT0) || w0(a, AT0)) ||
        !(writeRegister(t1, b, AT1) || w1(b, AT1))
      ) {
        return invoke(id, ...(arguments as Iterable<unknown>));
      }
      words[ID] = id;
      call();
      return bytes > 8 ? readRegister(type as VectorType, bytes) : read();
    };
  },
  (id, takes, { type, bytes, read }) => {
    const { type: t0, write: w0 } = INPUTS[takes[0]];
    const { type: t1, write: w1 } = INPUTS[takes[1]];
    const { type: t2, write: w2 } = INPUTS[takes[2]];
    return function (a, b, c) {
      if (
        arguments.length !== 3 ||
        interceptor !== undefined ||
        !(writeRegister(t0, a, AT0) || w0(a, AT0)) ||
        !(writeRegister(t1, b, AT1) || w1(b, AT1)) ||
        !(writeRegister(t2, c, AT2) || w2(c, AT2))
      ) {
        return invoke(id, ...(arguments as Iterable<unknown>));
      }
      words[ID] = id;
      call();
      return bytes > 8 ? readRegister(type as VectorType, bytes) : read();
    };
  },
  (id, takes, { type, bytes, read }) => {
    const { type: t0, write: w0 } = INPUTS[takes[0]];
    const { type: t1, write: w1 } = INPUTS[takes[1]];
    const { type: t2, write: w2 } = INPUTS[takes[2]];
    const { type: t3, write: w3 } = INPUTS[takes[3]];
    return function (a, b, c, d) {
      if (
        arguments.length !== 4 ||
        interceptor !== undefined ||
        !(writeRegister(t0, a, AT0) || w0(a, AT0)) ||
        !(writeRegister(t1, b, AT1) || w1(b, AT1)) ||
        !(writeRegister(t2, c, AT2) || w2(c, AT2)) ||
        !(writeRegister(t3, d, AT3) || w3(d, AT3))
      ) {
        return invoke(id, ...(arguments as Iterable<unknown>));
      }
      words[ID] = id;
      call();
      return bytes > 8 ? readRegister(type as VectorType, bytes) : read();
    };
  },
];
/* eslint-enable prefer-rest-params */

if (addon.intrinsicCount !== signatureTable.names.length) {
  throw new Error(
    'immintrin: the native binary belongs to another version of this package; rebuild it',
  );
}

const instructions = indices.map((index, id) => {
  const { takes, result, refusable } = signatures[index];
  const shortCut = refusable ? undefined : SHORT_CUTS[takes.length];
  return (shortCut ?? general)(id, takes, OUTPUTS[result]);
});

const maths = signatureTable.maths.map((_, index): IntrinsicFunction => {
  const id = indices.length + index;
  return (...args) => (interceptor ? interceptor(id, args) : mathsSingle().callOnce(id, args));
});

/** By id. */
export const functions: readonly IntrinsicFunction[] = instructions.concat(maths);

export function functionNamed(name: string): IntrinsicFunction {
  const id = idOf(name) ?? mathsIdOf(name);
  if (id === undefined) throw new Error(`no intrinsic is named ${name}`);
  return functions[id];
}
