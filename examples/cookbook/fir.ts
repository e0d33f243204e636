// A FIR filter. Eight sums share each tap, which hides the latency of the multiply-add.
import {
  _mm512_fmadd_ps,
  _mm512_loadu_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_set1_ps,
  _mm512_setzero_ps,
  _mm512_storeu_ps,
  compile,
} from 'immintrin';
import { first16 } from './masks';

/** `signal` starts with `taps.length - 1` samples of history. `taps[0]` weighs the newest sample. */
export const fir = compile(
  (out: Float32Array, signal: Float32Array, taps: Float32Array): void => {
    const n = out.length;
    const history = taps.length - 1;
    if (signal.length < n + history) throw new RangeError('the signal is too short');
    const zero = _mm512_setzero_ps();
    let i = 0;
    for (; i + 128 <= n; i += 128) {
      const sums = [zero, zero, zero, zero, zero, zero, zero, zero];
      for (let t = 0; t < taps.length; t++) {
        const tap = _mm512_set1_ps(taps[t]);
        const from = i + history - t;
        for (let j = 0; j < 8; j++) {
          sums[j] = _mm512_fmadd_ps(tap, _mm512_loadu_ps(signal, from + 16 * j), sums[j]);
        }
      }
      for (let j = 0; j < 8; j++) _mm512_storeu_ps(out, sums[j], i + 16 * j);
    }
    for (; i < n; i += 16) {
      const k = first16(n - i);
      let sum = zero;
      for (let t = 0; t < taps.length; t++) {
        const x = _mm512_maskz_loadu_ps(k, signal, i + history - t);
        sum = _mm512_fmadd_ps(_mm512_set1_ps(taps[t]), x, sum);
      }
      _mm512_mask_storeu_ps(out, k, sum, i);
    }
  },
  { uses: () => [first16] },
);
