// A matrix of 4-bit weights times a vector of bytes, read from a file's layout through views.
//
// The model starts with its rows and columns. Each of its blocks is a half-float scale and 16 bytes
// of nibbles, and each block of the vector is a float scale and 32 signed bytes.
import {
  _mm256_and_si256,
  _mm256_cvtepi32_ps,
  _mm256_fmadd_ps,
  _mm256_loadu_si256,
  _mm256_madd_epi16,
  _mm256_maddubs_epi16,
  _mm256_set1_epi16,
  _mm256_set1_epi8,
  _mm256_set1_ps,
  _mm256_set_m128i,
  _mm256_setzero_ps,
  _mm256_sign_epi8,
  _mm256_sub_epi8,
  _mm_cvtph_ps,
  _mm_cvtsi32_si128,
  _mm_cvtss_f32,
  _mm_loadu_si128,
  _mm_srli_epi16,
} from 'immintrin';
import type { __m128i, __m256, __m256i } from 'immintrin';

const half = (bits: number): number => _mm_cvtss_f32(_mm_cvtph_ps(_mm_cvtsi32_si128(bits)));

function accumulate(sums: __m256, scale: number, packed: __m128i, q: __m256i): __m256 {
  const nibbles = _mm256_and_si256(
    _mm256_set_m128i(_mm_srli_epi16(packed, 4), packed),
    _mm256_set1_epi8(15),
  );
  const w = _mm256_sub_epi8(nibbles, _mm256_set1_epi8(8));
  const pairs = _mm256_maddubs_epi16(_mm256_sign_epi8(w, w), _mm256_sign_epi8(q, w));
  const dot = _mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
  return _mm256_fmadd_ps(_mm256_set1_ps(scale), _mm256_cvtepi32_ps(dot), sums);
}

export function matvec(out: Float32Array, model: Buffer, x: Uint8Array): void {
  const view = new DataView(model.buffer, model.byteOffset, model.byteLength);
  const xs = new DataView(x.buffer, x.byteOffset, x.byteLength);
  const rows = model.readUInt32LE(0);
  const blocks = model.readUInt32LE(4) / 32;
  for (let r = 0; r < rows; r++) {
    const base = 8 + r * blocks * 18;
    const row = model.subarray(base, base + blocks * 18);
    let acc = _mm256_setzero_ps();
    for (let b = 0; b < blocks; b++) {
      const d = half(view.getUint16(base + b * 18, true)) * xs.getFloat32(b * 36, true);
      const packed = _mm_loadu_si128(row, b * 18 + 2);
      acc = accumulate(acc, d, packed, _mm256_loadu_si256(x.subarray(b * 36 + 4)));
    }
    out[r] = acc.f32.reduce((a, b) => a + b, 0);
  }
}

/** `halves` and `floats` are views of the model and of the vector. */
export function flatMatvec(
  out: Float32Array,
  model: Uint8Array,
  halves: Uint16Array,
  x: Uint8Array,
  floats: Float32Array,
): void {
  const rows = halves[0] | (halves[1] << 16);
  const blocks = (halves[2] | (halves[3] << 16)) >>> 5;
  for (let r = 0; r < rows; r++) {
    const base = 4 + r * blocks * 9;
    let acc = _mm256_setzero_ps();
    for (let b = 0; b < blocks; b++) {
      const d = half(halves[base + b * 9]) * floats[b * 9];
      const packed = _mm_loadu_si128(model, 2 * base + b * 18 + 2);
      acc = accumulate(acc, d, packed, _mm256_loadu_si256(x, b * 36 + 4));
    }
    let total = 0;
    for (let lane = 0; lane < 8; lane++) total += acc.f32[lane];
    out[r] = total;
  }
}
