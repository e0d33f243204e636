import { addon } from '../addon';
import { isTypedArray } from '../arrays';
import type { TypedArray } from '../arrays';
import { outOfRange, wrongType } from '../errors';

const ALIGNMENT = 64;

interface ArrayClass<A> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): A;
}

function isArrayClass(value: unknown): boolean {
  return (
    typeof value === 'function' &&
    'BYTES_PER_ELEMENT' in value &&
    isTypedArray(new (value as ArrayClass<unknown>)(new ArrayBuffer(0), 0, 0))
  );
}

/**
 * A zeroed typed array that starts at a multiple of 64 bytes, so that no register straddles two
 * cache lines. It is a view into a slightly larger buffer: mind its `byteOffset`.
 */
export function alloc<A extends TypedArray>(kind: ArrayClass<A>, length: number): A {
  if (!isArrayClass(kind)) {
    throw wrongType('alloc', 'kind', 'a typed array class such as Float32Array', kind);
  }
  if (!Number.isSafeInteger(length) || length < 0) {
    const refuse = typeof length === 'number' ? outOfRange : wrongType;
    throw refuse('alloc', 'length', 'a non-negative integer', length);
  }
  const buffer = new ArrayBuffer(length * kind.BYTES_PER_ELEMENT + ALIGNMENT);
  return new kind(buffer, addon.bytesToAlign(new Uint8Array(buffer, 0, 1)), length);
}
