import type { VectorType } from '../../types/catalog';
import type { IntegerArray } from '../arrays';
import { DESCRIPTION } from '../errors';
import { arraysFor } from '../intrinsics/vectors';

// The state is under symbols, and not in private fields, so that deep-equality checks compare it.
const TYPE: unique symbol = Symbol('type');
const WORDS: unique symbol = Symbol('words');
export { TYPE, WORDS };

const scratch = new Int32Array(16);

const VIEWS = {
  i8: new Int8Array(scratch.buffer),
  u8: new Uint8Array(scratch.buffer),
  i16: new Int16Array(scratch.buffer),
  u16: new Uint16Array(scratch.buffer),
  i32: scratch,
  u32: new Uint32Array(scratch.buffer),
  i64: new BigInt64Array(scratch.buffer),
  u64: new BigUint64Array(scratch.buffer),
  f32: new Float32Array(scratch.buffer),
  f64: new Float64Array(scratch.buffer),
};

type View = keyof typeof VIEWS;

const SHOWN = { integer: 'i32', Float32Array: 'f32', Float64Array: 'f64' } as const;

// Slicing copies bytes, so NaNs keep their payloads.
function lanesOf<V extends View>(words: readonly number[], name: V): (typeof VIEWS)[V] {
  const view = VIEWS[name];
  for (let index = 0; index < words.length; index++) scratch[index] = words[index];
  return view.slice(0, (4 * words.length) / view.BYTES_PER_ELEMENT) as (typeof VIEWS)[V];
}

/** An immutable vector register. Each lane property is a fresh copy of its bits, lane 0 first. */
export class Register<T extends VectorType = VectorType> {
  declare readonly [TYPE]: T;
  /** The bits, as 32-bit integers: a plain array is many times cheaper to make than a typed one. */
  declare readonly [WORDS]: readonly number[];

  constructor(type: T, words: readonly number[]) {
    this[TYPE] = type;
    this[WORDS] = words;
  }

  /** The C type's name, such as `'__m256d'`. */
  get type(): T {
    return this[TYPE];
  }

  get i8(): Int8Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'i8');
  }

  get u8(): Uint8Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'u8');
  }

  get i16(): Int16Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'i16');
  }

  get u16(): Uint16Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'u16');
  }

  get i32(): Int32Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'i32');
  }

  get u32(): Uint32Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'u32');
  }

  get i64(): BigInt64Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'i64');
  }

  get u64(): BigUint64Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'u64');
  }

  get f32(): Float32Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'f32');
  }

  get f64(): Float64Array<ArrayBuffer> {
    return lanesOf(this[WORDS], 'f64');
  }

  get [DESCRIPTION](): string {
    return `a ${this[TYPE]} register`;
  }

  /** The lanes, lane 0 first. An integer register shows 32-bit ones. */
  toString(): string {
    const type = this[TYPE];
    const bfloats = type.endsWith('bh');
    const view = bfloats ? 'f32' : SHOWN[arraysFor(type)];
    // A bfloat16 is the top half of a float.
    const values = bfloats
      ? this[WORDS].flatMap((word) => [...lanesOf([word << 16, word & ~0xffff], 'f32')])
      : [...lanesOf(this[WORDS], view)];
    const lanes = values.map((lane) => (Object.is(lane, -0) ? '-0' : String(lane)));
    return `${type}${view === 'i32' ? ' i32' : ''} [${lanes.join(', ')}]`;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

export type __m64 = Register<'__m64'>;
export type __m128 = Register<'__m128'>;
export type __m128bh = Register<'__m128bh'>;
export type __m128d = Register<'__m128d'>;
export type __m128i = Register<'__m128i'>;
export type __m256 = Register<'__m256'>;
export type __m256bh = Register<'__m256bh'>;
export type __m256d = Register<'__m256d'>;
export type __m256i = Register<'__m256i'>;
export type __m512 = Register<'__m512'>;
export type __m512bh = Register<'__m512bh'>;
export type __m512d = Register<'__m512d'>;
export type __m512i = Register<'__m512i'>;

/** The typed arrays that may stand for a register of that type. */
export type VectorArray<T> = T extends '__m64' | `${string}${'i' | 'bh'}`
  ? IntegerArray
  : T extends `${string}d`
    ? Float64Array
    : Float32Array;

/** A register of that type, or a typed array of the same size and kind. */
export type VectorArgument<T extends VectorType> = Register<T> | VectorArray<T>;
