// Makes V8's code cache for the compiler. V8 compiles a function when it is first called, so the
// cache holds only what these programs lead the compiler through: the forms that most code has.
'use strict';

const path = require('node:path');
const { root } = require('./steps');

const simd = require(root);
const { writeCodeCache } = require(path.join(root, 'dist', 'code-cache.js'));

const { compile, fold, kernel, _mm512_add_epi32, _mm512_add_ps, _mm512_mul_ps } = simd;
const TABLE = Int32Array.of(3, 1, 4, 1);
const WEIGHTS = [0.25, 0.5, 0.25];

/** @type {(left: number) => number} */
const tail = (left) => (left >= 16 ? 0xffff : (1 << left) - 1);

/** @type {(out: Float32Array, image: Float32Array, stride: number) => number} */
function columns(out, image, stride) {
  if (stride < 1 || out.length * stride !== image.length) throw new RangeError('bad stride');
  let bright = 0;
  for (let y = 0; y < out.length; y++) {
    let peak = simd._mm512_setzero_ps();
    for (let x = 0; x < stride; x += 16) {
      const k = tail(stride - x);
      const pixels = simd._mm512_maskz_loadu_ps(k, image, y * stride + x);
      const over = simd._mm512_mask_cmp_ps_mask(k, pixels, peak, simd._CMP_GT_OQ);
      peak = simd._mm512_fmadd_ps(pixels, simd._mm512_set1_ps(1 / stride), peak);
      simd._mm512_mask_storeu_ps(image, over, peak, y * stride + x);
      bright += simd._mm_popcnt_u32(over);
    }
    out[y] = Math.sqrt(Math.abs(simd._mm512_reduce_min_ps(peak)) / out.length);
  }
  return bright;
}

/** @type {(counts: Int32Array, bytes: Uint8Array) => bigint} */
function scan(counts, bytes) {
  let [seen, totals] = [0n, simd._mm512_set1_epi32(0)];
  for (let at = 0; at + 64 <= bytes.length; at += 64) {
    const block = simd._mm512_loadu_si512(bytes, at);
    totals = _mm512_add_epi32(totals, simd._mm512_srli_epi32(block, 24));
    for (let hits = simd._mm512_cmpeq_epi8_mask(block, totals); hits !== 0n; hits &= hits - 1n) {
      counts[Number(simd._tzcnt_u64(hits))]++;
      seen = BigInt.asUintN(64, seen * 3n + hits);
    }
  }
  simd._mm512_storeu_si512(counts, totals);
  return seen;
}

/** @type {(bytes: Uint8Array, xs: Float64Array, gain: number) => number[]} */
function scalars(bytes, xs, gain) {
  const recent = new Float64Array(4);
  let [hash, level, i] = [7, 0, bytes.length];
  /** @type {(x: number) => number} */
  const clamp = (x) => Math.min(Math.max(x, -1), 1);
  while (i-- > 0) {
    hash = (Math.imul((hash << 5) | (hash >>> 27), 33) + TABLE[bytes[i] & 3]) | 0;
    switch (hash % 3) {
      case 0:
        continue;
      case 1:
        hash ^= Math.floor(i / 2);
        break;
      default:
        if (!(level > 0.5 && i !== 1)) level = level < 0 ? -level : level * gain;
    }
  }
  for (const x of xs) {
    for (let k = 0; k < 3; k++) recent[k] = recent[k + 1] + WEIGHTS[k] * x;
    level += clamp(recent[0] - Math.round(x)) ** 2;
  }
  return [hash >>> 0, level];
}

writeCodeCache(() => {
  const floats = new Float32Array(32);
  compile(columns)(new Float32Array(2), floats, 16);
  compile(scan)(new Int32Array(64), new Uint8Array(64));
  compile(scalars, { uses: () => [TABLE, WEIGHTS] })(new Uint8Array(4), new Float64Array(4), 0.5);
  kernel(['__m512'], (/** @type {unknown} */ x) => _mm512_mul_ps(x, x))(floats, floats);
  fold(['__m512'], simd._mm512_setzero_ps(), _mm512_add_ps)(floats);
});
