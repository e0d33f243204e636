// A radix-2 FFT that makes its own tables of twiddle factors.
import {
  _mm512_add_pd as add,
  _mm512_loadu_pd as load,
  _mm512_mul_pd as mul,
  _mm512_storeu_pd as store,
  _mm512_sub_pd as sub,
  _mm_cos_pd,
  _mm_cvtsd_f64,
  _mm_set1_pd,
  _mm_sin_pd,
} from 'immintrin';

function reverseBits(re: Float64Array, im: Float64Array): void {
  const n = re.length;
  for (let i = 1, j = 0; i < n; i++) {
    let bit = n >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) {
      [re[i], re[j]] = [re[j], re[i]];
      [im[i], im[j]] = [im[j], im[i]];
    }
  }
}

function butterflies(
  re: Float64Array,
  im: Float64Array,
  wr: Float64Array,
  wi: Float64Array,
  half: number,
): void {
  for (let start = 0; start < re.length; start += 2 * half) {
    if (half < 8) {
      for (let k = 0; k < half; k++) {
        const [a, b] = [start + k, start + k + half];
        const tr = re[b] * wr[k] - im[b] * wi[k];
        const ti = re[b] * wi[k] + im[b] * wr[k];
        re[b] = re[a] - tr;
        im[b] = im[a] - ti;
        re[a] += tr;
        im[a] += ti;
      }
    } else {
      for (let k = 0; k < half; k += 8) {
        const [a, b] = [start + k, start + k + half];
        const [c, s] = [load(wr, k), load(wi, k)];
        const [br, bi, ar, ai] = [load(re, b), load(im, b), load(re, a), load(im, a)];
        const [tr, ti] = [sub(mul(br, c), mul(bi, s)), add(mul(br, s), mul(bi, c))];
        store(re, sub(ar, tr), b);
        store(im, sub(ai, ti), b);
        store(re, add(ar, tr), a);
        store(im, add(ai, ti), a);
      }
    }
  }
}

export function fft(re: Float64Array, im: Float64Array): void {
  const n = re.length;
  const bits = Math.log2(n);
  if (!Number.isInteger(bits)) throw new RangeError(`length ${n} is not a power of two`);
  reverseBits(re, im);
  const [wr, wi] = [new Float64Array(n / 2), new Float64Array(n / 2)];
  for (let stage = 0; stage < bits; stage++) {
    const half = 2 ** stage;
    for (let k = 0; k < half; k++) {
      wr[k] = Math.cos((-Math.PI * k) / half);
      wi[k] = Math.sin((-Math.PI * k) / half);
    }
    butterflies(re, im, wr, wi, half);
  }
}

export function flatFft(
  re: Float64Array,
  im: Float64Array,
  wr: Float64Array,
  wi: Float64Array,
): void {
  const n = re.length;
  if (n & (n - 1)) throw new RangeError(`length ${n} is not a power of two`);
  reverseBits(re, im);
  for (let half = 1; half < n; half <<= 1) {
    for (let k = 0; k < half; k++) {
      const angle = _mm_set1_pd((-Math.PI * k) / half);
      wr[k] = _mm_cvtsd_f64(_mm_cos_pd(angle));
      wi[k] = _mm_cvtsd_f64(_mm_sin_pd(angle));
    }
    butterflies(re, im, wr, wi, half);
  }
}
