#include <math.h>

#include "peers.h"

// The steps of _mm512_exp_ps, with Taylor's coefficients.
static float powers[16], errors[16];

static inline __m512 exponential(__m512 x) {
  const __m512 rounder = _mm512_set1_ps(0x1.8p19);
  const __m512 bounded = _mm512_max_ps(_mm512_set1_ps(-106), _mm512_min_ps(_mm512_set1_ps(106), x));
  const __m512 rounded = _mm512_fmadd_ps(bounded, _mm512_set1_ps(M_LOG2E), rounder);
  const __m512i index = _mm512_castps_si512(rounded);
  const __m512 n = _mm512_sub_ps(rounded, rounder);
  __m512 r = _mm512_fnmadd_ps(n, _mm512_set1_ps(M_LN2), bounded);
  r = _mm512_fnmadd_ps(n, _mm512_set1_ps(M_LN2 - (float)M_LN2), r);
  __m512 sum = _mm512_fmadd_ps(_mm512_set1_ps(1.0 / 6), r, _mm512_set1_ps(0.5));
  sum = _mm512_fmadd_ps(sum, r, _mm512_set1_ps(1));
  sum = _mm512_fmadd_ps(sum, r, _mm512_permutexvar_ps(index, _mm512_loadu_ps(errors)));
  const __m512 power = _mm512_permutexvar_ps(index, _mm512_loadu_ps(powers));
  return _mm512_scalef_ps(_mm512_fmadd_ps(power, sum, power), n);
}

__attribute__((constructor)) static void fill_tables(void) {
  double power = 1;
  for (int j = 0; j < 16; j++, power *= sqrt(sqrt(sqrt(M_SQRT2)))) {
    powers[j] = power;
    errors[j] = power / powers[j] - 1;
  }
}

Result softmax(const Argument* args) {
  float* out = args[0].data;
  const float* logits = args[1].data;
  const ptrdiff_t n = args[1].length, width = args[2].number;
  if (width < 1) return NOTHING;
  const __m512 lowest = _mm512_set1_ps(-INFINITY);
  for (ptrdiff_t row = 0; row + width <= n; row += width) {
    __m512 highest = lowest;
    for (ptrdiff_t i = 0; i < width; i += 16) {
      const __m512 x = _mm512_mask_loadu_ps(lowest, first16(width - i), logits + row + i);
      highest = _mm512_max_ps(highest, x);
    }
    const __m512 shift = _mm512_set1_ps(_mm512_reduce_max_ps(highest));

    __m512 sum = _mm512_setzero_ps();
    for (ptrdiff_t i = 0; i < width; i += 16) {
      const __mmask16 k = first16(width - i);
      const __m512 x = _mm512_mask_loadu_ps(shift, k, logits + row + i);
      const __m512 e = exponential(_mm512_sub_ps(x, shift));
      _mm512_mask_storeu_ps(out + row + i, k, e);
      sum = _mm512_mask_add_ps(sum, k, sum, e);
    }
    const __m512 scale = _mm512_set1_ps(1 / _mm512_reduce_add_ps(sum));

    for (ptrdiff_t i = 0; i < width; i += 16) {
      const __mmask16 k = first16(width - i);
      const __m512 e = _mm512_maskz_loadu_ps(k, out + row + i);
      _mm512_mask_storeu_ps(out + row + i, k, _mm512_mul_ps(e, scale));
    }
  }
  return NOTHING;
}

Result fir(const Argument* args) {
  float* out = args[0].data;
  const float *signal = args[1].data, *taps = args[2].data;
  const ptrdiff_t n = args[0].length, count = args[2].length, history = count - 1;
  const __m512 zero = _mm512_setzero_ps();
  ptrdiff_t i = 0;
  for (; i + 128 <= n; i += 128) {
    __m512 sums[] = {zero, zero, zero, zero, zero, zero, zero, zero};
    for (ptrdiff_t t = 0; t < count; t++) {
      const __m512 tap = _mm512_set1_ps(taps[t]);
      const float* from = signal + i + history - t;
      for (int j = 0; j < 8; j++) {
        sums[j] = _mm512_fmadd_ps(tap, _mm512_loadu_ps(from + 16 * j), sums[j]);
      }
    }
    for (int j = 0; j < 8; j++) _mm512_storeu_ps(out + i + 16 * j, sums[j]);
  }
  for (; i < n; i += 16) {
    const __mmask16 k = first16(n - i);
    __m512 sum = zero;
    for (ptrdiff_t t = 0; t < count; t++) {
      const __m512 x = _mm512_maskz_loadu_ps(k, signal + i + history - t);
      sum = _mm512_fmadd_ps(_mm512_set1_ps(taps[t]), x, sum);
    }
    _mm512_mask_storeu_ps(out + i, k, sum);
  }
  return NOTHING;
}

Result keepAbove(const Argument* args) {
  float* out = args[0].data;
  const float* column = args[1].data;
  const ptrdiff_t n = args[1].length;
  const __m512 limit = _mm512_set1_ps(args[2].number);
  ptrdiff_t count = 0;
  for (ptrdiff_t i = 0; i < n; i += 16) {
    const __mmask16 k = first16(n - i);
    const __m512 x = _mm512_maskz_loadu_ps(k, column + i);
    const __mmask16 passed = _mm512_mask_cmp_ps_mask(k, x, limit, _CMP_GT_OQ);
    const int kept = _mm_popcnt_u32(passed);
    _mm512_mask_storeu_ps(out + count, (1U << kept) - 1, _mm512_maskz_compress_ps(passed, x));
    count += kept;
  }
  return (Result){.number = count};
}

Result prefixSum(const Argument* args) {
  int32_t* out = args[0].data;
  const int32_t* xs = args[1].data;
  const ptrdiff_t n = args[1].length;
  const __m512i zero = _mm512_setzero_si512(), lastLane = _mm512_set1_epi32(15);
  __m512i before = zero;
  for (ptrdiff_t i = 0; i < n; i += 16) {
    const __mmask16 k = first16(n - i);
    __m512i x = _mm512_maskz_loadu_epi32(k, xs + i);
    x = _mm512_add_epi32(x, _mm512_alignr_epi32(x, zero, 15));
    x = _mm512_add_epi32(x, _mm512_alignr_epi32(x, zero, 14));
    x = _mm512_add_epi32(x, _mm512_alignr_epi32(x, zero, 12));
    x = _mm512_add_epi32(x, _mm512_alignr_epi32(x, zero, 8));
    _mm512_mask_storeu_epi32(out + i, k, _mm512_add_epi32(x, before));
    before = _mm512_add_epi32(before, _mm512_permutexvar_epi32(lastLane, x));
  }
  return NOTHING;
}

Result gather(const Argument* args) {
  float* out = args[0].data;
  const float* table = args[1].data;
  const int32_t* indices = args[2].data;
  const ptrdiff_t n = args[2].length;
  ptrdiff_t i = 0;
  for (; i + 16 <= n; i += 16) {
    _mm512_storeu_ps(out + i, _mm512_i32gather_ps(_mm512_loadu_si512(indices + i), table, 4));
  }
  if (i < n) {
    const __mmask16 k = first16(n - i);
    const __m512i last = _mm512_maskz_loadu_epi32(k, indices + i);
    const __m512 values = _mm512_mask_i32gather_ps(_mm512_setzero_ps(), k, last, table, 4);
    _mm512_mask_storeu_ps(out + i, k, values);
  }
  return NOTHING;
}

Result mandelbrot(const Argument* args) {
  int32_t* out = args[0].data;
  const ptrdiff_t pixels = args[0].length, width = args[1].number, limit = args[5].number;
  const double left = args[2].number, top = args[3].number, step = args[4].number;
  if (width < 1) return NOTHING;
  const __m512d lanes = _mm512_setr_pd(0, 1, 2, 3, 4, 5, 6, 7);
  for (ptrdiff_t row = 0; (row + 1) * width <= pixels; row++) {
    const __m512d cy = _mm512_set1_pd(top - row * step);
    for (ptrdiff_t column = 0; column < width; column += 32) {
      __mmask8 inside[4], live[4];
      __m512d cx[4], x[4], y[4];
      __m512i counts[4];
      for (int j = 0; j < 4; j++) {
        const __m512d columns = _mm512_add_pd(_mm512_set1_pd(column + 8 * j), lanes);
        live[j] = inside[j] = first8(most(width - column - 8 * j, 0));
        cx[j] = _mm512_add_pd(_mm512_set1_pd(left), _mm512_mul_pd(columns, _mm512_set1_pd(step)));
        x[j] = y[j] = _mm512_setzero_pd();
        counts[j] = _mm512_setzero_si512();
      }
      for (ptrdiff_t n = 0; n < limit && (live[0] | live[1] | live[2] | live[3]) != 0; n++) {
        for (int j = 0; j < 4; j++) {
          const __m512d xx = _mm512_mul_pd(x[j], x[j]), yy = _mm512_mul_pd(y[j], y[j]);
          const __m512d square = _mm512_add_pd(xx, yy);
          live[j] = _mm512_mask_cmp_pd_mask(live[j], square, _mm512_set1_pd(4), _CMP_LE_OQ);
          counts[j] = _mm512_mask_add_epi64(counts[j], live[j], counts[j], _mm512_set1_epi64(1));
          y[j] = _mm512_add_pd(_mm512_mul_pd(_mm512_add_pd(x[j], x[j]), y[j]), cy);
          x[j] = _mm512_add_pd(_mm512_sub_pd(xx, yy), cx[j]);
        }
      }
      for (int j = 0; j < 4; j++) {
        _mm512_mask_cvtepi64_storeu_epi32(out + row * width + column + 8 * j, inside[j], counts[j]);
      }
    }
  }
  return NOTHING;
}

// Inlined at both calls, so that the masks of whole strips are constants.
static inline __attribute__((always_inline)) void strip(const Argument* args, ptrdiff_t column,
                                                        ptrdiff_t width) {
  float* out = args[0].data;
  const float *a = args[1].data, *b = args[2].data;
  const ptrdiff_t rows = args[3].number, inner = args[4].number, columns = args[5].number;
  __mmask16 masks[4];
  for (int v = 0; v < 4; v++) masks[v] = first16(most(width - 16 * v, 0));
  for (ptrdiff_t top = 0; top < rows; top += 4) {
    ptrdiff_t row[4];
    __m512 sums[4][4];
    for (int r = 0; r < 4; r++) {
      row[r] = least(top + r, rows - 1);
      for (int v = 0; v < 4; v++) sums[r][v] = _mm512_setzero_ps();
    }
    for (ptrdiff_t i = 0; i < inner; i++) {
      __m512 ys[4];
      for (int v = 0; v < 4; v++) {
        ys[v] = _mm512_maskz_loadu_ps(masks[v], b + i * columns + column + 16 * v);
      }
      for (int r = 0; r < 4; r++) {
        const __m512 x = _mm512_set1_ps(a[row[r] * inner + i]);
        for (int v = 0; v < 4; v++) sums[r][v] = _mm512_fmadd_ps(x, ys[v], sums[r][v]);
      }
    }
    for (int r = 0; r < 4; r++) {
      for (int v = 0; v < 4; v++) {
        _mm512_mask_storeu_ps(out + row[r] * columns + column + 16 * v, masks[v], sums[r][v]);
      }
    }
  }
}

Result matrixProduct(const Argument* args) {
  const ptrdiff_t columns = args[5].number;
  ptrdiff_t column = 0;
  for (; column + 64 <= columns; column += 64) strip(args, column, 64);
  if (column < columns) strip(args, column, columns - column);
  return NOTHING;
}

Result variance(const Argument* args) {
  const double* xs = args[0].data;
  const ptrdiff_t n = args[0].length;
  const __m512d centre = _mm512_set1_pd(args[1].number), zero = _mm512_setzero_pd();
  __m512d sums[] = {zero, zero, zero, zero};
  ptrdiff_t i = 0;
  for (; i + 32 <= n; i += 32) {
    for (int j = 0; j < 4; j++) {
      const __m512d d = _mm512_sub_pd(_mm512_loadu_pd(xs + i + 8 * j), centre);
      sums[j] = _mm512_fmadd_pd(d, d, sums[j]);
    }
  }
  __m512d sum = _mm512_add_pd(_mm512_add_pd(sums[0], sums[1]), _mm512_add_pd(sums[2], sums[3]));
  for (; i < n; i += 8) {
    const __mmask8 k = first8(n - i);
    const __m512d d = _mm512_maskz_sub_pd(k, _mm512_maskz_loadu_pd(k, xs + i), centre);
    sum = _mm512_fmadd_pd(d, d, sum);
  }
  return (Result){.number = _mm512_reduce_add_pd(sum) / n};
}
