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

export type TypedArray = IntegerArray | Float32Array | Float64Array;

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
