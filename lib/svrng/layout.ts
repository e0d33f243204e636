// Which registers hold each vector type, under Intel's calling convention.
import { arrayKind, lengthOf } from '../arrays';
import type { TypedArray } from '../arrays';
import { cpu } from '../cpu';
import { refusal } from '../errors';
import type { Target } from '../features';
import { Register } from '../registers/register';
import type {
  __m128,
  __m128d,
  __m128i,
  __m256,
  __m256d,
  __m256i,
  __m512,
  __m512d,
  __m512i,
} from '../registers/register';
import { ARRAYS, KINDS } from './generate';
import type { LaneType } from './generate';

const LANE_COUNTS = [1, 2, 4, 8, 16, 32] as const;

/** The narrowest and the widest register that each target uses. */
const WIDTHS = {
  scalar: [128, 128],
  sse2: [128, 128],
  avx2: [128, 256],
  avx512: [128, 512],
  mic: [512, 512],
} as const;

const SUFFIXES = { uint: 'i', ulong: 'i', int: 'i', float: '', double: 'd' } as const;
const LANE_TYPES = Object.keys(ARRAYS) as LaneType[];

export type svrng_type_name = `svrng_${LaneType}${(typeof LANE_COUNTS)[number]}_t`;

/** `mic` is the first Xeon Phi, which has a layout although Node does not run on it. */
export type svrng_target = Target | 'mic';

export interface svrng_layout_t {
  readonly register: `__m${128 | 256 | 512}${'' | 'd' | 'i'}`;
  readonly count: number;
}

function layoutOf(caller: string, type: LaneType, lanes: number, target: unknown): svrng_layout_t {
  if (typeof target !== 'string' || !Object.hasOwn(WIDTHS, target)) {
    throw refusal(
      caller,
      'target',
      `one of ${Object.keys(WIDTHS).join(', ')}`,
      target,
      typeof target === 'string',
    );
  }
  const [narrowest, widest] = WIDTHS[target as svrng_target];
  const bits = 8 * ARRAYS[type].BYTES_PER_ELEMENT * lanes;
  const width = Math.min(Math.max(bits, narrowest), widest) as 128 | 256 | 512;
  return { register: `__m${width}${SUFFIXES[type]}`, count: Math.ceil(bits / width) };
}

/** The register type, and how many of them, that hold a vector type on a target. */
export function svrng_layout(
  type: svrng_type_name,
  target: svrng_target = cpu.target,
): svrng_layout_t {
  for (const laneType of LANE_TYPES) {
    const lanes = LANE_COUNTS.find((count) => type === `svrng_${laneType}${count}_t`);
    if (lanes !== undefined) return layoutOf('svrng_layout', laneType, lanes, target);
  }
  throw refusal(
    'svrng_layout',
    'type',
    'the name of a type, such as "svrng_double16_t"',
    type,
    typeof type === 'string',
  );
}

/** Splits a vector call's result into the registers of its layout. Unused lanes are zero. */
export function svrng_registers(
  value: Float32Array,
  target?: svrng_target,
): (__m128 | __m256 | __m512)[];
export function svrng_registers(
  value: Float64Array,
  target?: svrng_target,
): (__m128d | __m256d | __m512d)[];
export function svrng_registers(
  value: Uint32Array | BigUint64Array | Int32Array,
  target?: svrng_target,
): (__m128i | __m256i | __m512i)[];
export function svrng_registers(value: TypedArray, target: svrng_target = cpu.target): Register[] {
  const caller = 'svrng_registers';
  const type = LANE_TYPES.find((name) => KINDS[name] === arrayKind(value));
  const lanes = type && LANE_COUNTS.find((count) => count === lengthOf(value));
  if (!type || !lanes) {
    const expected = 'the result of a vector call: 1, 2, 4, 8, 16 or 32 lanes of an SVRNG type';
    throw refusal(caller, 'value', expected, value, type !== undefined);
  }
  const { register, count } = layoutOf(caller, type, lanes, target);
  const words = parseInt(register.slice('__m'.length)) / 32;
  const padded = new Int32Array(count * words);
  new ARRAYS[type](padded.buffer).set(value as never);
  return Array.from({ length: count }, (_, i) => {
    const bits = Array.from(padded.subarray(i * words, (i + 1) * words));
    return new Register(register, bits);
  });
}
