// The lane suffixes of Intel's names.
import type { LaneType, MaskType, ValueType, VectorType } from '../types/catalog';

export interface Lane {
  readonly suffix: string;
  readonly type: LaneType;
  readonly bits: number;
  /** `ps`, `pd`, `ss` and `sd`: the lanes that have register types of their own. */
  readonly float: boolean;
  readonly scalar: boolean;
  /** `si` and `none` say nothing of lanes; they are treated as 64-bit integers. */
  readonly typed: boolean;
}

export function laneOf(suffix: string): Lane {
  const integer = /^e?p([iu])(8|16|32|64)$/.exec(suffix);
  const common = { suffix, float: false, scalar: false, typed: true };
  if (integer) {
    return { ...common, type: `${integer[1]}${integer[2]}` as LaneType, bits: Number(integer[2]) };
  }
  if (suffix === 'ph') return { ...common, type: 'f16', bits: 16 };
  if (suffix === 'pbh') return { ...common, type: 'bf16', bits: 16 };
  if (suffix === 'si' || suffix === 'none')
    return { ...common, type: 'u64', bits: 64, typed: false };
  if (!/^[ps][sd]$/.test(suffix)) throw new Error(`unknown lane suffix ${suffix}`);
  const bits = suffix.endsWith('s') ? 32 : 64;
  return { ...common, type: `f${bits}`, bits, float: true, scalar: suffix.startsWith('s') };
}

export function mnemonicSuffix(lane: Lane): string {
  return lane.float ? lane.suffix : 'bwdq'[Math.log2(lane.bits / 8)];
}

export function scalarType({ type, bits }: Lane): ValueType {
  if (type.startsWith('f')) return bits === 32 ? 'float' : 'double';
  return `${type.startsWith('u') ? 'uint' : 'int'}${bits}` as ValueType;
}

/** The model keeps floats as bits, in types of its own. */
export function modelType(lane: Lane): string {
  return lane.type.startsWith('f') ? `F${lane.bits}` : `${scalarType(lane)}_t`;
}

export function vectorType(lane: Lane, bits: number): VectorType {
  const letter = lane.float ? (lane.bits === 32 ? '' : 'd') : lane.type === 'bf16' ? 'bh' : 'i';
  return `__m${Math.max(bits, 128)}${letter}` as VectorType;
}

export function maskType(lanes: number): MaskType {
  return `__mmask${Math.max(lanes, 8)}` as MaskType;
}
