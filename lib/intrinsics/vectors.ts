// What the name of a register type says about it.
import type { VectorType } from '../../types/catalog';

/** `integer` stands for every kind of integer array. */
export type VectorArrays = 'Float32Array' | 'Float64Array' | 'integer';

/** True for the register types, `__m64` among them. A mask is a scalar. */
export function isVector(type: unknown): type is VectorType {
  return typeof type === 'string' && /^__m(64|(128|256|512)(d|i|bh)?)$/.test(type);
}

/** The typed arrays that may stand for a register of this type. */
export function arraysFor(type: VectorType): VectorArrays {
  if (type.endsWith('d')) return 'Float64Array';
  return /^__m\d{3}$/.test(type) ? 'Float32Array' : 'integer';
}
