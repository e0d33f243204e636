import { addon } from '../addon';
import { builtinClass } from '../arrays';
import type { TypedArray } from '../arrays';
import { refusal, wrongType } from '../errors';

const ALIGNMENT = 64;

interface ArrayClass<A> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): A;
}

/** A subclass's constructor may take anything, as it is never called. */
type Subclass<A> = new (...args: never[]) => A;

/** The name of the engine's own class that `kind` is or extends, in any realm. */
function builtinNameOf(kind: unknown): string | undefined {
  const chain: string[] = [];
  for (let at = kind; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    chain.push(Object.getOwnPropertyDescriptor(at, 'name')?.value as string);
  }
  // Every such chain ends with the class, the abstract TypedArray, and Function.prototype.
  const name = chain.at(-3);
  return chain.at(-2) === 'TypedArray' && name !== undefined && name in globalThis
    ? name
    : undefined;
}

function isShared(options: unknown = {}): boolean {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw wrongType('alloc', 'options', 'an object', options);
  const { shared = false, ...others } = options as Record<string, unknown>;
  for (const key of Object.keys(others)) throw wrongType('alloc', 'each option', '"shared"', key);
  if (typeof shared !== 'boolean') throw wrongType('alloc', 'shared', 'a boolean', shared);
  return shared;
}

/**
 * A zeroed typed array that starts at a multiple of 64 bytes, so that no register straddles two
 * cache lines. It is a view into a slightly larger buffer: mind its `byteOffset`.
 *
 * With `shared` that is a `SharedArrayBuffer`, which an `async` call uses in place.
 */
export function alloc<A extends TypedArray>(
  kind: ArrayClass<A> | Subclass<A>,
  length: number,
  options?: { readonly shared?: boolean },
): A {
  const name = builtinNameOf(kind);
  if (name === undefined) {
    throw wrongType('alloc', 'kind', 'a typed array class such as Float32Array', kind);
  }
  if (!Number.isSafeInteger(length) || length < 0) {
    throw refusal('alloc', 'length', 'a non-negative integer', length);
  }
  const Builtin = builtinClass(name);
  const Memory = isShared(options) ? SharedArrayBuffer : ArrayBuffer;
  const buffer = new Memory(length * Builtin.BYTES_PER_ELEMENT + ALIGNMENT);
  const offset = addon.bytesToAlign(new Uint8Array(buffer, 0, 1));
  return Reflect.construct(Builtin, [buffer, offset, length], kind) as A;
}
