#include <math.h>

#include "peers.h"

typedef struct {
  int32_t* ids;
  float* distances;
  ptrdiff_t length;
} Nearest;

static inline Nearest begin(const Argument* args) {
  const Nearest nearest = {args[0].data, args[1].data, args[0].length};
  for (ptrdiff_t at = 0; at < nearest.length; at++) {
    nearest.ids[at] = -1;
    nearest.distances[at] = INFINITY;
  }
  return nearest;
}

static inline ptrdiff_t countRows(const Argument* args) {
  return args[3].length == 0 ? 0 : args[2].length / args[3].length;
}

static inline void offer(Nearest nearest, ptrdiff_t id, float distance) {
  ptrdiff_t at = nearest.length - 1;
  if (at < 0 || !(distance < nearest.distances[at])) return;
  for (; at > 0 && distance < nearest.distances[at - 1]; at--) {
    nearest.ids[at] = nearest.ids[at - 1];
    nearest.distances[at] = nearest.distances[at - 1];
  }
  nearest.ids[at] = id;
  nearest.distances[at] = distance;
}

static inline float cosineDistance(double dot, double squares, double otherSquares) {
  const double product = squares * otherSquares;
  if (product == 0) return 1;
  const double cosine = dot / sqrt(product);
  if (cosine > 1) return 0;
  return cosine < -1 ? 2 : 1 - cosine;
}

typedef struct {
  double dot, squares;
} Products;

static inline Products products(const float* query, const float* row, ptrdiff_t width) {
  const __m512 zero = _mm512_setzero_ps();
  __m512 dots[] = {zero, zero}, squares[] = {zero, zero};
  ptrdiff_t i = 0;
  for (; i + 32 <= width; i += 32) {
    for (int j = 0; j < 2; j++) {
      const __m512 x = _mm512_loadu_ps(row + i + 16 * j);
      dots[j] = _mm512_fmadd_ps(x, _mm512_loadu_ps(query + i + 16 * j), dots[j]);
      squares[j] = _mm512_fmadd_ps(x, x, squares[j]);
    }
  }
  for (; i < width; i += 16) {
    const __mmask16 k = first16(width - i);
    const __m512 x = _mm512_maskz_loadu_ps(k, row + i);
    dots[0] = _mm512_fmadd_ps(x, _mm512_maskz_loadu_ps(k, query + i), dots[0]);
    squares[0] = _mm512_fmadd_ps(x, x, squares[0]);
  }
  return (Products){_mm512_reduce_add_ps(_mm512_add_ps(dots[0], dots[1])),
                    _mm512_reduce_add_ps(_mm512_add_ps(squares[0], squares[1]))};
}

static inline int isInRange(double squares) { return squares > 0x1p-100 && squares < 0x1p126; }

static float distanceInDoubles(const float* query, const float* row, ptrdiff_t width) {
  double dot = 0, squares = 0, querySquares = 0;
  for (ptrdiff_t i = 0; i < width; i++) {
    const double x = row[i], q = query[i];
    dot += x * q;
    squares += x * x;
    querySquares += q * q;
  }
  return cosineDistance(dot, squares, querySquares);
}

Result cosineSearch(const Argument* args) {
  const Nearest nearest = begin(args);
  const float *rows = args[2].data, *query = args[3].data;
  const ptrdiff_t width = args[3].length, count = countRows(args);
  const double querySquares = products(query, query, width).dot;
  for (ptrdiff_t row = 0; row < count; row++) {
    const Products sums = products(query, rows + row * width, width);
    offer(nearest, row,
          isInRange(sums.squares) && isInRange(querySquares)
              ? cosineDistance(sums.dot, sums.squares, querySquares)
              : distanceInDoubles(query, rows + row * width, width));
  }
  return NOTHING;
}

#ifdef __AVX512VNNI__
typedef struct {
  __m512i dot, squares, excess;
} Sums;

static inline void add(Sums* sums, __m512i q, __m512i x) {
  const __m512i bias = _mm512_set1_epi8(-128);
  sums->dot = _mm512_dpbusd_epi32(sums->dot, _mm512_xor_si512(q, bias), x);
  sums->squares = _mm512_dpbusd_epi32(sums->squares, _mm512_xor_si512(x, bias), x);
  sums->excess = _mm512_dpbusd_epi32(sums->excess, bias, x);
}

static inline Products productsInt8(const int8_t* query, const int8_t* row, ptrdiff_t width) {
  const __m512i zero = _mm512_setzero_si512();
  Sums sums = {zero, zero, zero};
  ptrdiff_t i = 0;
  for (; i + 64 <= width; i += 64) {
    add(&sums, _mm512_loadu_si512(query + i), _mm512_loadu_si512(row + i));
  }
  if (i < width) {
    const __mmask64 k = first64(width - i);
    add(&sums, _mm512_maskz_loadu_epi8(k, query + i), _mm512_maskz_loadu_epi8(k, row + i));
  }
  return (Products){_mm512_reduce_add_epi32(_mm512_sub_epi32(sums.dot, sums.excess)),
                    _mm512_reduce_add_epi32(_mm512_sub_epi32(sums.squares, sums.excess))};
}

Result cosineSearchInt8(const Argument* args) {
  const Nearest nearest = begin(args);
  const int8_t *rows = args[2].data, *query = args[3].data;
  const ptrdiff_t width = args[3].length, count = countRows(args);
  const double querySquares = productsInt8(query, query, width).dot;
  for (ptrdiff_t row = 0; row < count; row++) {
    const Products sums = productsInt8(query, rows + row * width, width);
    offer(nearest, row, cosineDistance(sums.dot, sums.squares, querySquares));
  }
  return NOTHING;
}
#endif

#ifdef __AVX512VPOPCNTDQ__
Result hammingSearch(const Argument* args) {
  const Nearest nearest = begin(args);
  const uint8_t *rows = args[2].data, *query = args[3].data;
  const ptrdiff_t width = args[3].length, count = countRows(args);
  for (ptrdiff_t row = 0; row < count; row++) {
    __m512i bits = _mm512_setzero_si512();
    for (ptrdiff_t i = 0; i < width; i += 64) {
      const __mmask64 k = first64(width - i);
      const __m512i x = _mm512_maskz_loadu_epi8(k, rows + row * width + i);
      const __m512i q = _mm512_maskz_loadu_epi8(k, query + i);
      bits = _mm512_add_epi64(bits, _mm512_popcnt_epi64(_mm512_xor_si512(x, q)));
    }
    offer(nearest, row, _mm512_reduce_add_epi64(bits));
  }
  return NOTHING;
}
#endif
