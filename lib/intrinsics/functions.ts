// The function of each intrinsic: arguments into the frame, one native call, the result out.
import type { Signature } from '../../types/signatures';
import { addon } from '../addon';
import { byteLengthOf, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { immediateWriter, writeLong, writerFor } from './arguments';
import type { Writer } from './arguments';
import { idOf, signatureTable } from './catalog';
import * as frame from './frame';
import { callError, nativeError, offsetError } from './refusals';
import { readerFor } from './results';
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
const immediates = signatureTable.domains.map(immediateWriter);

function writeAll(writers: readonly Writer[], args: readonly unknown[]): boolean {
  for (let index = 0; index < writers.length; index++) {
    if (!writers[index](args[index], PARAMETERS + SLOT * index)) return false;
  }
  return true;
}

type Maker = (id: number) => IntrinsicFunction;

function registerMaker(writers: readonly Writer[], read: () => unknown): Maker {
  const count = writers.length;
  const [first, second, third, fourth] = writers;
  const others = writers.map((write, index): Writer => (index < 4 ? () => true : write));
  // The first few are written out: a call site of their own lets the optimiser inline each.
  return (id) =>
    (...args) => {
      if (interceptor !== undefined) return interceptor(id, [...args]);
      if (
        args.length !== count ||
        (count > 0 && !first(args[0], PARAMETERS)) ||
        (count > 1 && !second(args[1], PARAMETERS + SLOT)) ||
        (count > 2 && !third(args[2], PARAMETERS + 2 * SLOT)) ||
        (count > 3 && !fourth(args[3], PARAMETERS + 3 * SLOT)) ||
        (count > 4 && !writeAll(others, [...args]))
      ) {
        throw callError(id, [...args]);
      }
      words[ID] = id;
      call();
      return read();
    };
}

/** Each pointer has an optional offset, in elements of its array, after the C parameters. */
function refusableMaker(
  { parameters }: Signature,
  writers: readonly Writer[],
  read: () => unknown,
): Maker {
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
  const read = readerFor(signature.returns, signature.lane);
  return signature.refusable
    ? refusableMaker(signature, writers, read)
    : registerMaker(writers, read);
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
