// Copying arguments into the frame. No user code runs meanwhile, so nothing can start another call.
import type { ValueType, VectorType } from '../../types/catalog';
import { arrayKind, byteLengthOf, isDead } from '../arrays';
import type { TypedArray } from '../arrays';
import * as registers from '../registers/register';
import { sizeOf } from './sizes';
import { stage, words as stageWords } from './stage';
import { arraysFor, isVector } from './vectors';

/** Copies a value to the slot at word `at`, or returns false if it does not fit the parameter. */
export type Writer = (value: unknown, at: number) => boolean;

// Constants of this module, unlike imports, are built into optimised code.
const words = stageWords;
const { Register } = registers;
const TYPE: typeof registers.TYPE = registers.TYPE;
const WORDS: typeof registers.WORDS = registers.WORDS;
const floats = new Float32Array(stage.frame);
const doubles = new Float64Array(stage.frame);
const longs = new BigInt64Array(stage.frame);

const INTEGER_ARRAYS = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  BigInt64Array,
  BigUint64Array,
];

/** A copy between arrays of one kind moves bytes, so there is a view of the frame for each kind. */
const INTEGER_VIEWS = new Map<unknown, TypedArray>(
  INTEGER_ARRAYS.map((kind) => [kind.name, new kind(stage.frame)]),
);
const VIEWS = {
  integer: INTEGER_VIEWS,
  Float32Array: new Map<unknown, TypedArray>([['Float32Array', floats]]),
  Float64Array: new Map<unknown, TypedArray>([['Float64Array', doubles]]),
};

/**
 * Copies a register of 128 bits or more to the slot at word `at`, or returns false if it is not one
 * of that type.
 */
export function writeRegister(type: unknown, value: unknown, at: number): boolean {
  if (!(value instanceof Register) || value[TYPE] !== type) return false;
  const source = value[WORDS];
  for (let index = 0; index < source.length; index += 4) {
    words[at + index] = source[index];
    words[at + index + 1] = source[index + 1];
    words[at + index + 2] = source[index + 2];
    words[at + index + 3] = source[index + 3];
  }
  return true;
}

function writeMmxRegister(type: unknown, value: unknown, at: number): boolean {
  if (!(value instanceof Register) || value[TYPE] !== type) return false;
  words[at] = value[WORDS][0];
  words[at + 1] = value[WORDS][1];
  return true;
}

function vectorWriter(type: VectorType): Writer {
  const bytes = sizeOf(type);
  const views = VIEWS[arraysFor(type)];
  return (value, at) => {
    if (bytes === 8 ? writeMmxRegister(type, value, at) : writeRegister(type, value, at))
      return true;
    const view = views.get(arrayKind(value));
    if (view === undefined || byteLengthOf(value as TypedArray) !== bytes) return false;
    view.set(value as never, (4 * at) / view.BYTES_PER_ELEMENT);
    return true;
  };
}

function integerWriter(bits: number): Writer {
  const lowest = -(2 ** (bits - 1));
  const limit = 2 ** bits;
  return (value, at) => {
    if (!Number.isInteger(value)) return false;
    words[at] = value as number;
    return (value as number) >= lowest && (value as number) < limit;
  };
}

/** Writes a safe integer as 64 bits. */
export function writeLong(value: number, at: number): void {
  words[at] = value;
  words[at + 1] = Math.floor(value / 2 ** 32);
}

const longWriter: Writer = (value, at) => {
  if (typeof value === 'bigint') {
    longs[at / 2] = value;
    return value >= -(2n ** 63n) && value < 2n ** 64n;
  }
  if (!Number.isSafeInteger(value)) return false;
  writeLong(value as number, at);
  return true;
};

function floatWriter(view: Float32Array | Float64Array): Writer {
  const wordsEach = view.BYTES_PER_ELEMENT / 4;
  return (value, at) => {
    if (typeof value !== 'number') return false;
    view[at / wordsEach] = value;
    return true;
  };
}

export function immediateWriter(domain: readonly number[]): Writer {
  const allowed = new Uint8Array(256);
  for (const value of domain) allowed[value] = 1;
  return (value, at) => {
    if (typeof value !== 'number' || allowed[value] !== 1) return false;
    words[at] = value;
    return true;
  };
}

function makeWriter(type: ValueType | 'pointer'): Writer {
  // The array itself goes to native code as an argument.
  if (type === 'pointer')
    return (value) => arrayKind(value) !== undefined && !isDead(value as TypedArray);
  if (type === 'float') return floatWriter(floats);
  if (type === 'double') return floatWriter(doubles);
  if (isVector(type)) return vectorWriter(type);
  const bytes = sizeOf(type);
  return bytes === 8 ? longWriter : integerWriter(8 * bytes);
}

const writers = new Map<string, Writer>();

export function writerFor(type: ValueType | 'pointer'): Writer {
  const writer = writers.get(type) ?? makeWriter(type);
  writers.set(type, writer);
  return writer;
}
