// Functions for the compiler to be timed on. They have no `uses`, as most users' will not.
import { runInThisContext } from 'node:vm';
import {
  _mm512_add_ps,
  _mm512_cvtps_epi32,
  _mm512_fmadd_ps,
  _mm512_loadu_ps,
  _mm512_mask_cvtsepi32_storeu_epi8,
  _mm512_mask_testn_epi32_mask,
  _mm512_maskz_loadu_ps,
  _mm512_max_ps,
  _mm512_mul_ps,
  _mm512_reduce_add_ps,
  _mm512_reduce_max_ps,
  _mm512_set1_ps,
  _mm512_setzero_ps,
  _mm512_storeu_ps,
  _mm512_sub_ps,
  _mm512_tan_ps,
  _mm_popcnt_u32,
} from 'immintrin';
import type { __m512 } from 'immintrin';

const firstLanes = (count: number): number => (count >= 16 ? 0xffff : (1 << count) - 1);

export function total(xs: Float32Array): number {
  let sum = _mm512_setzero_ps();
  for (let i = 0; i < xs.length; i += 16) {
    sum = _mm512_add_ps(sum, _mm512_maskz_loadu_ps(firstLanes(xs.length - i), xs, i));
  }
  return _mm512_reduce_add_ps(sum);
}

/** Fifty lines: each row is normalised, weighted, clipped at 0 and quantised to bytes. */
export function quantise(
  out: Int8Array,
  scales: Float32Array,
  xs: Float32Array,
  gains: Float32Array,
  biases: Float32Array,
): number {
  const width = gains.length;
  if (biases.length !== width) throw new RangeError('gains and biases differ in length');
  if (xs.length !== scales.length * width || out.length !== xs.length) {
    throw new RangeError('there must be a row of each array for each scale');
  }
  const zero = _mm512_setzero_ps();
  let zeros = 0;
  for (let row = 0; row < scales.length; row++) {
    const start = row * width;
    let sum = zero;
    let squares = zero;
    for (let i = 0; i < width; i += 16) {
      const x = _mm512_maskz_loadu_ps(firstLanes(width - i), xs, start + i);
      sum = _mm512_add_ps(sum, x);
      squares = _mm512_fmadd_ps(x, x, squares);
    }
    const mean = _mm512_reduce_add_ps(sum) / width;
    const variance = Math.max(_mm512_reduce_add_ps(squares) / width - mean * mean, 0);
    const centre = _mm512_set1_ps(mean);
    const spread = _mm512_set1_ps(1 / Math.sqrt(variance + 1e-5));
    const activation = (k: number, i: number): __m512 => {
      const x = _mm512_maskz_loadu_ps(k, xs, start + i);
      const normal = _mm512_mul_ps(_mm512_sub_ps(x, centre), spread);
      const gain = _mm512_maskz_loadu_ps(k, gains, i);
      const bias = _mm512_maskz_loadu_ps(k, biases, i);
      return _mm512_max_ps(_mm512_fmadd_ps(normal, gain, bias), zero);
    };
    let most = zero;
    for (let i = 0; i < width; i += 16) {
      most = _mm512_max_ps(most, activation(firstLanes(width - i), i));
    }
    const largest = _mm512_reduce_max_ps(most);
    scales[row] = largest / 127;
    const factor = _mm512_set1_ps(largest > 0 ? 127 / largest : 0);
    for (let i = 0; i < width; i += 16) {
      const k = firstLanes(width - i);
      const levels = _mm512_cvtps_epi32(_mm512_mul_ps(activation(k, i), factor));
      _mm512_mask_cvtsepi32_storeu_epi8(out, k, levels, start + i);
      zeros += _mm_popcnt_u32(_mm512_mask_testn_epi32_mask(k, levels, levels));
    }
  }
  return zeros;
}

/** A function with this many calls of a maths function, one after the other. */
export function tangents(count: number): (xs: Float32Array) => void {
  const multiples = Array.from({ length: count }, (_, at) => at + 1);
  return (xs) => {
    for (let i = 0; i + 16 <= xs.length; i += 16) {
      let sum = _mm512_setzero_ps();
      for (const k of multiples) {
        const angle = _mm512_mul_ps(_mm512_loadu_ps(xs, i), _mm512_set1_ps(k));
        sum = _mm512_add_ps(sum, _mm512_tan_ps(angle));
      }
      _mm512_storeu_ps(xs, sum, i);
    }
  };
}

/** A function of this many statements, each a checked read and write with a branch. */
export function straightLine(count: number): (xs: Float32Array) => void {
  const lines = Array.from(
    { length: count },
    (_, at) => `if (xs[${at % 16}]) xs[${at % 13}] = ${at};`,
  );
  return runInThisContext(`(xs) => { ${lines.join('\n')} }`) as (xs: Float32Array) => void;
}
