export type IntegerArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array;

/** `Float16Array`, for a program whose TypeScript library declares it. */
export type HalfArray = typeof globalThis extends { Float16Array: { prototype: infer Halves } }
  ? Halves
  : never;

// eslint-disable-next-line @typescript-eslint/no-redundant-type-constituents -- not with a newer library
export type TypedArray = IntegerArray | HalfArray | Float32Array | Float64Array;

const prototype = Object.getPrototypeOf(Int8Array.prototype) as object;

// The engine's own getters work across realms, cannot be fooled by a property of the same name,
// and run no user code.
function builtin(key: PropertyKey): (value: unknown) => unknown {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- the argument becomes `this`
  const getter = Object.getOwnPropertyDescriptor(prototype, key)?.get as () => unknown;
  return Function.prototype.call.bind(getter);
}

/** `'Float32Array'` and so on, or undefined for what is not a typed array. */
export const arrayKind = builtin(Symbol.toStringTag) as (value: unknown) => string | undefined;
export const lengthOf = builtin('length') as (array: TypedArray) => number;
export const byteLengthOf = builtin('byteLength') as (array: TypedArray) => number;
export const byteOffsetOf = builtin('byteOffset') as (array: TypedArray) => number;
export const bufferOf = builtin('buffer') as (array: TypedArray) => ArrayBufferLike;

export function isTypedArray(value: unknown): value is TypedArray {
  return arrayKind(value) !== undefined;
}

/** One of the engine's own methods as a function of the array, since a subclass may override it. */
function method(name: 'keys' | 'fill'): unknown {
  return Function.prototype.call.bind(Reflect.get(prototype, name) as () => unknown);
}

const keysOf = method('keys') as (array: TypedArray) => unknown;
export const fillWith = method('fill') as <A extends TypedArray>(array: A, value: A[number]) => A;

/**
 * Whether the array has lost its memory: its buffer is detached, as after a transfer or the growth
 * of a `WebAssembly.Memory`, or has shrunk from under it. Such an array has a length of 0, and only
 * the engine's methods tell it from an empty one. Any other array costs one read of its length.
 */
export function isDead(array: TypedArray): boolean {
  if (lengthOf(array) !== 0) return false;
  try {
    keysOf(array);
    return false;
  } catch {
    return true;
  }
}

interface ArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): TypedArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
}

/** The engine's own class for an `arrayKind`. An array's `constructor` may be anyone's. */
export function builtinClass(kind: string): ArrayClass {
  return Reflect.get(globalThis, kind) as ArrayClass;
}

/** What `subarray` gives, but with no call of a subclass's constructor. */
export function partOf(array: TypedArray, start: number, end: number): TypedArray {
  const Kind = builtinClass(arrayKind(array) as string);
  const offset = byteOffsetOf(array) + start * Kind.BYTES_PER_ELEMENT;
  return new Kind(bufferOf(array), offset, end - start);
}

export function elementBytesOf(array: TypedArray): number {
  const bytes = byteLengthOf(array) / lengthOf(array);
  return bytes || builtinClass(arrayKind(array) as string).BYTES_PER_ELEMENT;
}
