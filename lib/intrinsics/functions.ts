// The function of each intrinsic: arguments into the frame, one native call, the result out.
import type { VectorType } from '../../types/catalog';
import type { Signature } from '../../types/signatures';
import { addon } from '../addon';
import { byteLengthOf, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { immediateWriter, writeLong, writeRegister, writerFor } from './arguments';
import type { Writer } from './arguments';
import { idOf, signatureTable } from './catalog';
import * as frame from './frame';
import { callError, nativeError, offsetError } from './refusals';
import { readRegister, readerFor } from './results';
import type { Reader } from './results';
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
const words = stageWords;
const [AT0, AT1, AT2, AT3, AT4, AT5] = [0, 1, 2, 3, 4, 5].map((index) => PARAMETERS + SLOT * index);
const immediates = signatureTable.domains.map(immediateWriter);

function writeAll(writers: readonly Writer[], args: readonly unknown[]): boolean {
  for (let index = 0; index < writers.length; index++) {
    if (!writers[index](args[index], PARAMETERS + SLOT * index)) return false;
  }
  return true;
}

type Maker = (id: number) => IntrinsicFunction;

// Spreading into these keeps a call's arguments from being gathered into an array when it works.
const intercepted = (id: number, ...args: unknown[]): unknown => interceptor?.(id, args);
const refused = (id: number, ...args: unknown[]): Error => callError(id, args);

const MOST_FAST_PARAMETERS = 6;

// All functions share this code, so a call of a writer or reader here cannot be inlined. Registers
// are the common case, and go through the two functions that can be.
function fastMaker(
  { parameters, returns }: Signature,
  writers: readonly Writer[],
  read: Reader,
): Maker {
  const count = writers.length;
  const [t0, t1, t2, t3, t4, t5] = parameters;
  const [w0, w1, w2, w3, w4, w5] = writers;
  const bytes = sizeOf(returns);
  return (id) =>
    (...args) => {
      if (interceptor !== undefined) return intercepted(id, ...args);
      if (
        args.length !== count ||
        (count > 0 && !writeRegister(t0, args[0], AT0) && !w0(args[0], AT0)) ||
        (count > 1 && !writeRegister(t1, args[1], AT1) && !w1(args[1], AT1)) ||
        (count > 2 && !writeRegister(t2, args[2], AT2) && !w2(args[2], AT2)) ||
        (count > 3 && !writeRegister(t3, args[3], AT3) && !w3(args[3], AT3)) ||
        (count > 4 && !writeRegister(t4, args[4], AT4) && !w4(args[4], AT4)) ||
        (count > 5 && !writeRegister(t5, args[5], AT5) && !w5(args[5], AT5))
      ) {
        throw refused(id, ...args);
      }
      words[ID] = id;
      call();
      return bytes > 8 ? readRegister(returns as VectorType, bytes) : read();
    };
}

/** Each pointer has an optional offset, in elements of its array, after the C parameters. */
function generalMaker({ parameters }: Signature, writers: readonly Writer[], read: Reader): Maker {
  const pointers = parameters.flatMap((type, index) => (type === 'pointer' ? [index] : []));
  const count = writers.length;
  return (id) =>
    (...args) => {
      if (interceptor !== undefined) return interceptor(id, args);
      if (args.length > count + pointers.length || !writeAll(writers, args))
        throw callError(id, args);
      for (let index = 0; index < pointers.length; index++) {
        const array = args[pointers[index]] as TypedArray;
        const offset = (args[count + index] === undefined ? 0 : args[count + index]) as number;
        if (!Number.isSafeInteger(offset) || offset < 0) throw offsetError(id, offset);
        const elementBytes = byteLengthOf(array) / lengthOf(array) || 1;
        writeLong(offset * elementBytes, PARAMETERS + SLOT * pointers[index]);
      }
      words[ID] = id;
      if (pointers.length === 1) callWithArrays(args[pointers[0]] as TypedArray);
      else callWithArrays(...pointers.map((index) => args[index] as TypedArray));
      if (words[REFUSAL] !== frame.Refusal.none) throw nativeError(id, args);
      return read();
    };
}

function makerOf(signature: Signature): Maker {
  const writers = signature.parameters.map((type) =>
    typeof type === 'number' ? immediates[type] : writerFor(type),
  );
  const fast = !signature.refusable && writers.length <= MOST_FAST_PARAMETERS;
  return (fast ? fastMaker : generalMaker)(signature, writers, readerFor(signature.returns));
}

if (addon.intrinsicCount !== signatureTable.names.length) {
  throw new Error(
    'immintrin: the native binary belongs to another version of this package; rebuild it',
  );
}

const makers = signatureTable.signatures.map(makerOf);

/** By id. */
export const functions: readonly IntrinsicFunction[] = signatureTable.indices.map((index, id) =>
  makers[index](id),
);

export function functionNamed(name: string): IntrinsicFunction {
  const id = idOf(name);
  if (id === undefined) throw new Error(`no intrinsic is named ${name}`);
  return functions[id];
}
