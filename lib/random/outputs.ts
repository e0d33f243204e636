// Which arrays can receive which results. One that could not hold a result is refused beforehand.
import { arrayKind, isTypedArray } from '../arrays';
import type { TypedArray } from '../arrays';
import { describe, outOfRange, refuseDead, wrongType } from '../errors';

export type RealArray = Float32Array | Float64Array;

/** The integers that each kind of array holds exactly. */
const RANGES: Readonly<Record<string, readonly [number | bigint, number | bigint] | undefined>> = {
  Int8Array: [-128, 127],
  Uint8Array: [0, 255],
  Uint8ClampedArray: [0, 255],
  Int16Array: [-32768, 32767],
  Uint16Array: [0, 65535],
  Int32Array: [-(2 ** 31), 2 ** 31 - 1],
  Uint32Array: [0, 2 ** 32 - 1],
  BigInt64Array: [-(2n ** 63n), 2n ** 63n - 1n],
  BigUint64Array: [0, 2n ** 64n - 1n],
  Float32Array: [-(2 ** 24), 2 ** 24],
  Float64Array: [-(2 ** 53), 2 ** 53],
};

export const isList = (value: unknown): boolean => isTypedArray(value) || Array.isArray(value);

/** Arguments after the output show that the caller took it for a parameter, and would lose it. */
export function refuseAfterOutput(caller: string, args: readonly unknown[], output: number): void {
  const extra = args.find((value, index) => index > output && value !== undefined);
  if (extra === undefined) return;
  throw new TypeError(
    `${caller}: parameters are numbers, and an array is the output, which must come last; ` +
      `got ${describe(args[output])} followed by ${describe(extra)}`,
  );
}

function kindOf(caller: string, out: unknown): string | undefined {
  refuseDead(caller, 'out', out);
  return arrayKind(out);
}

export function realOutput(caller: string, out: unknown): RealArray {
  const kind = kindOf(caller, out);
  if (kind === 'Float64Array' || kind === 'Float32Array') return out as RealArray;
  throw wrongType(caller, 'out', 'a Float64Array or a Float32Array', out);
}

export function holdsIntegers(
  out: unknown,
  least: number | bigint,
  most: number | bigint,
): boolean {
  const range = RANGES[arrayKind(out) ?? ''];
  return range !== undefined && least >= range[0] && most <= range[1];
}

export function integerOutput(
  caller: string,
  out: unknown,
  least: number | bigint,
  most: number | bigint,
): TypedArray {
  if (!RANGES[kindOf(caller, out) ?? ''])
    throw wrongType(caller, 'out', 'a typed array of integers, floats or doubles', out);
  if (holdsIntegers(out, least, most)) return out as TypedArray;
  throw outOfRange(caller, 'out', `of a kind that holds ${least} to ${most}`, out);
}

export function bytesOutput(caller: string, out: unknown): Uint8Array {
  if (kindOf(caller, out) === 'Uint8Array') return out as Uint8Array;
  throw wrongType(caller, 'out', 'a Uint8Array or a Buffer', out);
}

export function bitsOutput(caller: string, out: unknown, wide: boolean): TypedArray {
  const kind = kindOf(caller, out);
  if (kind === 'Uint32Array' || (wide && kind === 'BigUint64Array')) return out as TypedArray;
  const expected = wide ? 'a Uint32Array or a BigUint64Array' : 'a Uint32Array for this engine';
  throw wrongType(caller, 'out', expected, out);
}
