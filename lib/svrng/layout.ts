// Which registers hold each vector type, under Intel's calling convention.
import { cpu } from '../cpu';
import { outOfRange, wrongType } from '../errors';
import type { Target } from '../features';
import { ARRAYS } from './generate';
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

export type svrng_type_name = `svrng_${LaneType}${(typeof LANE_COUNTS)[number]}_t`;

/** `mic` is the first Xeon Phi, which has a layout although Node does not run on it. */
export type svrng_target = Target | 'mic';

export interface svrng_layout_t {
  readonly register: `__m${128 | 256 | 512}${'' | 'd' | 'i'}`;
  readonly count: number;
}

function refusal(caller: string, parameter: string, expected: string, value: unknown): Error {
  return (typeof value === 'string' ? outOfRange : wrongType)(caller, parameter, expected, value);
}

function layoutOf(caller: string, type: LaneType, lanes: number, target: unknown): svrng_layout_t {
  if (typeof target !== 'string' || !Object.hasOwn(WIDTHS, target)) {
    throw refusal(caller, 'target', `one of ${Object.keys(WIDTHS).join(', ')}`, target);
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
  for (const laneType of Object.keys(ARRAYS) as LaneType[]) {
    const lanes = LANE_COUNTS.find((count) => type === `svrng_${laneType}${count}_t`);
    if (lanes !== undefined) return layoutOf('svrng_layout', laneType, lanes, target);
  }
  throw refusal('svrng_layout', 'type', 'the name of a type, such as "svrng_double16_t"', type);
}
