// Quicksort with a vector partition, by recursion and with the methods of typed arrays.
import {
  _CMP_GT_OQ,
  _CMP_LT_OQ,
  _mm512_mask_cmp_ps_mask,
  _mm512_mask_compressstoreu_ps,
  _mm512_mask_storeu_ps,
  _mm512_maskz_loadu_ps,
  _mm512_set1_ps,
  _mm_popcnt_u32,
} from 'immintrin';

const firstLanes = (count: number): number => (count >= 16 ? 0xffff : (1 << count) - 1);

function insertion(a: Float32Array, lo: number, hi: number): void {
  for (let i = lo + 1; i < hi; i++) {
    for (let j = i; j > lo && a[j - 1] > a[j]; j--) [a[j - 1], a[j]] = [a[j], a[j - 1]];
  }
}

const median = (a: number, b: number, c: number): number =>
  Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));

/** Keeps the smaller values in `a` and moves the larger to `tmp`. Gives the end of each. */
function split(
  a: Float32Array,
  tmp: Float32Array,
  lo: number,
  hi: number,
  pivot: number,
): [number, number] {
  const p = _mm512_set1_ps(pivot);
  let [less, more] = [lo, 0];
  for (let i = lo; i < hi; i += 16) {
    const k = firstLanes(hi - i);
    const v = _mm512_maskz_loadu_ps(k, a, i);
    const lt = _mm512_mask_cmp_ps_mask(k, v, p, _CMP_LT_OQ);
    const gt = _mm512_mask_cmp_ps_mask(k, v, p, _CMP_GT_OQ);
    _mm512_mask_compressstoreu_ps(a, lt, v, less);
    _mm512_mask_compressstoreu_ps(tmp, gt, v, more);
    less += _mm_popcnt_u32(lt);
    more += _mm_popcnt_u32(gt);
  }
  return [less, more];
}

function quicksort(a: Float32Array, tmp: Float32Array, lo: number, hi: number): void {
  if (hi - lo <= 16) {
    insertion(a, lo, hi);
    return;
  }
  const pivot = median(a[lo], a[(lo + hi) >>> 1], a[hi - 1]);
  const [less, more] = split(a, tmp, lo, hi, pivot);
  a.fill(pivot, less, hi - more);
  a.set(tmp.subarray(0, more), hi - more);
  quicksort(a, tmp, lo, less);
  quicksort(a, tmp, hi - more, hi);
}

export function sort(a: Float32Array): Float32Array {
  quicksort(a, new Float32Array(a.length), 0, a.length);
  return a;
}

export function flatSort(a: Float32Array, tmp: Float32Array): void {
  const pending = new Int32Array(256);
  pending[1] = a.length;
  for (let top = 2; top > 0;) {
    let end = pending[--top];
    const lo = pending[--top];
    while (end - lo > 16) {
      const pivot = median(a[lo], a[(lo + end) >>> 1], a[end - 1]);
      const [less, more] = split(a, tmp, lo, end, pivot);
      const right = end - more;
      for (let i = less; i < right; i++) a[i] = pivot;
      for (let i = 0; i < more; i += 16) {
        const k = firstLanes(more - i);
        _mm512_mask_storeu_ps(a, k, _mm512_maskz_loadu_ps(k, tmp, i), right + i);
      }
      pending[top++] = right;
      pending[top++] = end;
      end = less;
    }
    insertion(a, lo, end);
  }
}
