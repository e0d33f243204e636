import {
  _CMP_GT_OQ,
  _CMP_LT_OQ,
  _MM_FROUND_NO_EXC,
  _MM_FROUND_TO_ZERO,
  _MM_MANT_NORM_1_2,
  _MM_MANT_SIGN_zero,
  _MM_PERM_ABCD,
  _m_paddb,
  _mm_add_pi8,
  _mm_cvtneps_pbh,
  _mm_dpbf16_ps,
  _mm256_setzero_ps,
  _mm512_add_ps,
  _mm512_add_round_ps,
  _mm512_cmp_ps_mask,
  _mm512_extractf32x4_ps,
  _mm512_getmant_ps,
  _mm512_loadu_ps,
  _mm512_movepi8_mask,
  _mm512_setzero_si512,
  _mm512_shuffle_epi32,
  _mulx_u64,
  alloc,
} from 'immintrin';
import type { __m64, __m128, __m128bh, __m512 } from 'immintrin';

const xs: Float32Array = alloc(Float32Array, 32);
const a: __m512 = _mm512_add_ps(_mm512_loadu_ps(xs, 16), new Float32Array(16));
export const block: __m128 = _mm512_extractf32x4_ps(a, 3);
export const mask: bigint = _mm512_movepi8_mask(new Uint8Array(64));
export const lanes: Float32Array = _mm512_getmant_ps(a, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero).f32;
_mm512_add_round_ps(a, a, _MM_FROUND_TO_ZERO | _MM_FROUND_NO_EXC);
_mm512_shuffle_epi32(_mm512_setzero_si512(), _MM_PERM_ABCD);
for (const predicate of [_CMP_LT_OQ, _CMP_GT_OQ]) _mm512_cmp_ps_mask(a, a, predicate);

class Vec extends Float32Array {
  constructor(rows: number, name: string) {
    super(rows * name.length);
  }
}
export const vec: Vec = alloc(Vec, 4);
export const buffer: ArrayBuffer = alloc(Int8Array, 4).buffer;

const bytes: __m64 = _m_paddb(new Uint8Array(8), new BigInt64Array(1));
const bfloats: __m128bh = _mm_cvtneps_pbh(block);
_mm_dpbf16_ps(block, bfloats, new Uint16Array(8));
export const low: bigint = _mulx_u64(1n, 2, new BigUint64Array(2), 1);

// @ts-expect-error a register is no integer
_mm_add_pi8(bytes, 1n);
// @ts-expect-error floats are not the bits of bfloats
_mm_dpbf16_ps(block, bfloats, new Float32Array(4));
// @ts-expect-error another width
_mm512_add_ps(a, _mm256_setzero_ps());
// @ts-expect-error another lane type
_mm512_add_ps(a, _mm512_setzero_si512());
// @ts-expect-error another kind of array
_mm512_add_ps(a, new Float64Array(8));
// @ts-expect-error there are four blocks
_mm512_extractf32x4_ps(a, 4);
// @ts-expect-error a rounding mode needs _MM_FROUND_NO_EXC
_mm512_add_round_ps(a, a, _MM_FROUND_TO_ZERO);
// @ts-expect-error registers are immutable
a.f32 = xs;
