// The plain loops in C, with JavaScript's rounding. They get what suits gcc: `restrict`, no checks, and
// integers where JavaScript has only numbers.
#include <math.h>
#include <node_api.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
  void *data;
  size_t length;
  double number;
} Argument;

typedef uint8_t u8;
typedef uint16_t u16;

#define LOOP(name, ...) __attribute__((noinline)) static double name(size_t n, __VA_ARGS__)
#define EACH for (size_t i = 0; i < n; i++)
#define R *restrict

static double unit(double x) { return x < -1 ? -1 : x > 1 ? 1 : x; }
static float unitf(float x) { return x < -1 ? -1 : x > 1 ? 1 : x; }
static u8 saturate(int x) { return x < 0 ? 0 : x > 255 ? 255 : x; }
static u8 clamp(double x) { return (int)rint(x > 0 ? (x < 255 ? x : 255) : 0); }

LOOP(gain, float R out, float R samples, double factor) {
  EACH out[i] = samples[i] * factor;
  return 0;
}

LOOP(mix, float R out, float R left, float R right) {
  EACH out[i] = ((double)left[i] + right[i]) * 0.5;
  return 0;
}

LOOP(clip, float R out, float R samples) {
  EACH out[i] = unitf(samples[i]);
  return 0;
}

LOOP(toPcm16, int16_t R out, float R samples) {
  EACH {
    double sample = unit(samples[i]);
    out[i] = (int)(sample * (sample < 0 ? 0x8000 : 0x7fff));
  }
  return 0;
}

LOOP(stereoToMono, int16_t R out, int16_t R frames) {
  EACH out[i] = (frames[2 * i] + frames[2 * i + 1]) >> 1;
  return 0;
}

LOOP(peak, float R samples) {
  float most = 0;
  EACH most = fabsf(samples[i]) > most ? fabsf(samples[i]) : most;
  return most;
}

LOOP(zeroCrossings, float R samples) {
  int count = samples[0] < 0;
  for (size_t i = 1; i < n; i++) count += (samples[i] < 0) != (samples[i - 1] < 0);
  return count;
}

LOOP(blend, u8 R out, u8 R top, u8 R bottom) {
  for (size_t i = 0; i < n; i += 4) {
    int alpha = top[i + 3];
    for (int c = 0; c < 3; c++) out[i + c] = (top[i + c] * alpha + bottom[i + c] * (255 - alpha)) / 255;
    out[i + 3] = 255;
  }
  return 0;
}

LOOP(threshold, u8 R out, u8 R pixels, u8 level) {
  EACH out[i] = pixels[i] > level ? 255 : 0;
  return 0;
}

LOOP(grey, u8 R out, u8 R rgb) {
  EACH out[i] = (77 * rgb[3 * i] + 150 * rgb[3 * i + 1] + 29 * rgb[3 * i + 2]) >> 8;
  return 0;
}

LOOP(sepia, u8 R out, u8 R rgba) {
  for (size_t i = 0; i < n; i += 4) {
    double r = rgba[i], g = rgba[i + 1], b = rgba[i + 2];
    out[i] = clamp(0.393 * r + 0.769 * g + 0.189 * b);
    out[i + 1] = clamp(0.349 * r + 0.686 * g + 0.168 * b);
    out[i + 2] = clamp(0.272 * r + 0.534 * g + 0.131 * b);
  }
  return 0;
}

LOOP(lighten, u8 R out, u8 R a, u8 R b) {
  EACH out[i] = saturate(a[i] + b[i]);
  return 0;
}

LOOP(sharpen, u8 R out, u8 R pixels, ptrdiff_t width) {
  static const int weights[] = {0, -1, 0, -1, 5, -1, 0, -1, 0};
  for (ptrdiff_t y = 1, height = n / width; y < height - 1; y++) {
    for (ptrdiff_t x = 1; x < width - 1; x++) {
      int sum = 0;
      for (int dy = -1; dy <= 1; dy++) {
        for (int dx = -1; dx <= 1; dx++) {
          sum += pixels[(y + dy) * width + x + dx] * weights[(dy + 1) * 3 + dx + 1];
        }
      }
      out[y * width + x] = saturate(sum);
    }
  }
  return 0;
}

LOOP(difference, u8 R a, u8 R b) {
  int sum = 0;
  EACH sum += abs(a[i] - b[i]);
  return sum;
}

LOOP(countBetween, double R prices, double low, double high) {
  int64_t count = 0;
  EACH count += prices[i] >= low && prices[i] < high;
  return count;
}

LOOP(sumWhere, int32_t R amounts, u8 R kinds, u8 kind) {
  int64_t sum = 0;
  EACH if (kinds[i] == kind) sum += amounts[i];
  return sum;
}

LOOP(spread, int32_t R values) {
  int32_t least = INT32_MAX, most = INT32_MIN;
  EACH {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return (double)most - least;
}

LOOP(indexOfLeast, double R values) {
  double least = INFINITY;
  int64_t at = -1;
  EACH if (values[i] < least) least = values[i], at = i;
  return at;
}

LOOP(compareToMask, u8 R out, double R values, double limit) {
  EACH out[i] = values[i] > limit;
  return 0;
}

LOOP(sumOfValid, int32_t R values, u8 R valid) {
  int64_t sum = 0;
  EACH if (valid[i >> 3] & (1 << (i & 7))) sum += values[i];
  return sum;
}

LOOP(lookUp, double R out, u16 R codes, double R dictionary) {
  EACH out[i] = dictionary[codes[i]];
  return 0;
}

LOOP(countLines, u8 R bytes) {
  int count = 0;
  EACH count += bytes[i] == 10;
  return count;
}

LOOP(findQuote, u8 R bytes) {
  EACH if (bytes[i] == 34 || bytes[i] == 92) return i;
  return -1;
}

LOOP(upperCase, u8 R out, u8 R bytes) {
  EACH out[i] = bytes[i] >= 97 && bytes[i] <= 122 ? bytes[i] - 32 : bytes[i];
  return 0;
}

LOOP(replaceSpaces, u8 R out, u8 R bytes) {
  EACH if (bytes[i] == 32) out[i] = 95;
  return 0;
}

LOOP(webSocketMask, u8 R out, u8 R payload, u8 R key) {
  EACH out[i] = payload[i] ^ key[i & 3];
  return 0;
}

LOOP(reverse, u16 R out, u16 R units) {
  EACH out[i] = units[n - 1 - i];
  return 0;
}

LOOP(axpy, double R y, double R x, double a) {
  EACH y[i] += a * x[i];
  return 0;
}

LOOP(stencil, double R out, double R u) {
  for (size_t i = 1; i < n - 1; i++) out[i] = 0.25 * u[i - 1] + 0.5 * u[i] + 0.25 * u[i + 1];
  return 0;
}

LOOP(dot, float R a, float R b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  EACH sum += (double)a[i] * b[i];
  return sum;
}

LOOP(dotOfBytes, int8_t R a, int8_t R b) {
  int sum = 0;
  EACH sum += a[i] * b[i];
  return sum;
}

LOOP(complexProduct, double R out, double R a, double R b) {
  for (size_t i = 0; i < n; i += 2) {
    out[i] = a[i] * b[i] - a[i + 1] * b[i + 1];
    out[i + 1] = a[i] * b[i + 1] + a[i + 1] * b[i];
  }
  return 0;
}

LOOP(lengths, float R out, float R xyz) {
  EACH {
    double x = xyz[3 * i], y = xyz[3 * i + 1], z = xyz[3 * i + 2];
    out[i] = sqrt(x * x + y * y + z * z);
  }
  return 0;
}

LOOP(sigmoid, float R out, float R x) {
  EACH out[i] = 1 / (1 + exp(-x[i]));
  return 0;
}

LOOP(haversine, double R out, double R lats, double R lons) {
  const double lat = 0.9, lon = 0.2;
  EACH {
    double north = sin((lats[i] - lat) / 2), east = sin((lons[i] - lon) / 2);
    out[i] = 2 * 6371 * asin(sqrt(north * north + cos(lat) * cos(lats[i]) * (east * east)));
  }
  return 0;
}

static double normal(double x) {
  double t = 1 / (1 + 0.2316419 * fabs(x));
  double series =
      t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  double tail = 0.3989422804014327 * exp(-0.5 * x * x) * series;
  return x > 0 ? 1 - tail : tail;
}

LOOP(blackScholes, double R out, double R spots, double R years) {
  const double strike = 1, rate = 0.03, volatility = 0.25;
  EACH {
    double deviation = volatility * sqrt(years[i]);
    double drift = (rate + 0.5 * volatility * volatility) * years[i];
    double d1 = (log(spots[i] / strike) + drift) / deviation;
    out[i] = spots[i] * normal(d1) - strike * exp(-rate * years[i]) * normal(d1 - deviation);
  }
  return 0;
}

// Each with what its arguments are: A for an array, N for a number. `n` is the first one's length.
#define A(k) a[k].data
#define N(k) a[k].number
#define ALL(X) \
  X(gain, A(1), N(2)) X(mix, A(1), A(2)) X(clip, A(1)) X(toPcm16, A(1)) X(stereoToMono, A(1)) X(peak) \
  X(zeroCrossings) X(blend, A(1), A(2)) X(threshold, A(1), N(2)) X(grey, A(1)) X(sepia, A(1)) \
  X(lighten, A(1), A(2)) X(sharpen, A(1), N(2)) X(difference, A(1)) X(countBetween, N(1), N(2)) \
  X(sumWhere, A(1), N(2)) X(spread) X(indexOfLeast) X(compareToMask, A(1), N(2)) X(sumOfValid, A(1)) \
  X(lookUp, A(1), A(2)) X(countLines) X(findQuote) X(upperCase, A(1)) X(replaceSpaces, A(1)) \
  X(webSocketMask, A(1), A(2)) X(reverse, A(1)) X(axpy, A(1), N(2)) X(stencil, A(1)) X(dot, A(1)) \
  X(dotOfBytes, A(1)) X(complexProduct, A(1), A(2)) X(lengths, A(1)) X(sigmoid, A(1)) \
  X(haversine, A(1), A(2)) X(blackScholes, A(1), A(2))

static void read_arguments(napi_env env, napi_callback_info info, Argument *a) {
  size_t count = 3;
  napi_value given[3];
  napi_get_cb_info(env, info, &count, given, NULL, NULL);
  for (size_t k = 0; k < count; k++) {
    if (napi_get_typedarray_info(env, given[k], NULL, &a[k].length, &a[k].data, NULL, NULL) != napi_ok) {
      napi_get_value_double(env, given[k], &a[k].number);
    }
  }
}

#define WRAP(name, ...) \
  static napi_value call_##name(napi_env env, napi_callback_info info) { \
    Argument a[3]; \
    napi_value result; \
    read_arguments(env, info, a); \
    napi_create_double(env, name(a[0].length, A(0), ##__VA_ARGS__), &result); \
    return result; \
  }
ALL(WRAP)

#define PROPERTY(name, ...) {#name, NULL, call_##name, NULL, NULL, NULL, napi_enumerable, NULL},

NAPI_MODULE_INIT() {
  const napi_property_descriptor all[] = {ALL(PROPERTY)};
  napi_define_properties(env, exports, sizeof all / sizeof *all, all);
  return exports;
}
