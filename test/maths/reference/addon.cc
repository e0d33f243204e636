// Judges results against the C library in a wider type, and that against MPFR.
#include <dlfcn.h>
#include <node_api.h>

#include <algorithm>
#include <bit>
#include <complex>
#include <limits>
#include <vector>

#include "formulas.h"

namespace {

/** The error in ulps of T. A wrong sign, a NaN for a number or a number for a NaN is infinitely
 * wrong. */
template <class T, class W>
double Ulps(T got, W exact) {
  using Limits = std::numeric_limits<T>;
  if (isnan(exact) || isnan(got)) return isnan(exact) && isnan(got) ? 0 : INFINITY;
  if (signbit(got) != signbit(exact)) return INFINITY;
  const W top = W(2) * W(T(1) / Limits::min()) * W(2);
  if (isinf(exact)) return isinf(got) ? 0 : INFINITY;
  const W size = std::min<W>(fabs(exact), top);
  const double normal = std::clamp<W>(size, Limits::min(), Limits::max());
  const double binade = std::bit_cast<double>(std::bit_cast<uint64_t>(normal) >> 52 << 52);
  return fabs(std::min<W>(fabs(got), top) - size) / (W(binade) * W(Limits::epsilon()));
}

/** libmvec's doubles are as good a reference for floats as libm's, and every float takes far less
 * time. */
bool FillQuickly(const std::string& name, const float* a, double* exact, size_t count) {
#ifdef __AVX512F__
  using Eight = double __attribute__((vector_size(64), aligned(8)));
  static void* library = dlopen("libmvec.so.1", RTLD_NOW);
  void* f = library ? dlsym(library, ("_ZGVeN8v_" + name).c_str()) : nullptr;
  if (f == nullptr || count % 8 != 0) return false;
  std::copy(a, a + count, exact);
  Eight* vectors = reinterpret_cast<Eight*>(exact);
  for (size_t i = 0; i < count / 8; i++)
    vectors[i] = reinterpret_cast<Eight (*)(Eight)>(f)(vectors[i]);
  // It does not always keep the sign of a zero.
  const auto formula = kFormulas<double>.at(name);
  for (size_t i = 0; i < count; i++) {
    if (a[i] == 0) exact[i] = formula(a[i], 0, 0);
  }
  return true;
#else
  return false;
#endif
}

template <class T, class W>
void Fill(const std::string& name, const T* got, const T* a, const T* b, W* exact, size_t count) {
  if (!kFormulas<W>.contains(name)) {
    for (size_t i = 0; i < count; i += 2) {
      const std::complex<long double> z(a[i], a[i + 1]);
      const auto w = name == "cexp" ? std::exp(z) : name == "clog" ? std::log(z) : std::sqrt(z);
      exact[i] = w.real();
      exact[i + 1] = w.imag();
      // C leaves open the sign of these.
      const bool open = name != "clog" && isinf(a[i]) && !isfinite(a[i + 1]);
      for (size_t j = i; open && j < i + 2; j++) exact[j] = copysign(exact[j], W(got[j]));
    }
    return;
  }
  if constexpr (sizeof(T) == 4) {
    // Consecutive floats come as both arguments. Errors are slow in libm, and if both ends of such
    // a run are outside the domain or overflow, then so does all between them. Only `tand` has
    // poles there.
    const auto formula = kFormulas<W>.at(name);
    const W first = formula(a[0], 0, got[0]), last = formula(a[count - 1], 0, got[count - 1]);
    const bool alike = isnan(first) ? isnan(last) : isinf(first) && first == last;
    if (a == b && alike && name != "tand") return std::fill(exact, exact + count, first);
    if (FillQuickly(name, a, exact, count)) return;
  }
  const auto formula = kFormulas<W>.at(name);
  for (size_t i = 0; i < count; i++) exact[i] = formula(a[i], b[i], got[i]);
}

/** MPFR's formula for a real function, or for one part of a complex one with finite parts. */
template <class T>
Precise ByMpfr(const std::string& name, const T* got, const T* a, const T* b, size_t i) {
  if (kFormulas<Precise>.contains(name)) return kFormulas<Precise>.at(name)(a[i], b[i], got[i]);
  const Precise x = a[i & ~size_t{1}], y = a[i | 1];
  if (name == "cexp") return exp(x) * (i & 1 ? sin(y) : cos(y));
  if (name == "clog") {
    if (i & 1) return atan2(y, x);
    return double(hypot(x, y)) < 0.5 ? log(hypot(x, y)) : log1p(x * x - 1 + y * y) / 2;
  }
  const Precise large = sqrt((hypot(x, y) + fabs(x)) / 2);
  const Precise part = (double(x) < 0) == (i & 1) ? large : fabs(y) / large / 2;
  return i & 1 && signbit(double(y)) ? -part : part;
}

/** `report` gets the worst error, its index, and the reference's own worst error at every
 * `stride`th input. */
template <class T, class W>
void Judge(const std::string& name, void* const* data, size_t count, size_t stride) {
  const T *got = static_cast<T*>(data[0]), *a = static_cast<T*>(data[1]),
          *b = static_cast<T*>(data[2]);
  double* report = static_cast<double*>(data[3]);
  static std::vector<W> exact;
  exact.resize(count);
  Fill(name, got, a, b, exact.data(), count);
  double worst = 0, doubt = 0;
  size_t at = 0;
  for (size_t i = 0; i < count; i++) {
    const double error = Ulps(got[i], exact[i]);
    if (error > worst) worst = error, at = i;
  }
  for (size_t i = at % stride; i < count; i += stride) {
    if (!isnormal(T(exact[i]))) continue;
    const Precise truth = ByMpfr(name, got, a, b, i);
    doubt = fmax(
        doubt, fabs(double(Precise(exact[i]) / truth - 1)) * 2 / std::numeric_limits<T>::epsilon());
  }
  report[0] = worst, report[1] = at, report[2] = doubt;
}

/** `report` gets MPFR's value for each input, as the nearest T and what is left in ulps. */
template <class T>
void Tabulate(const std::string& name, void* const* data, size_t count) {
  using Limits = std::numeric_limits<T>;
  const T *got = static_cast<T*>(data[0]), *a = static_cast<T*>(data[1]),
          *b = static_cast<T*>(data[2]);
  double* report = static_cast<double*>(data[3]);
  std::vector<long double> usual(count);
  const bool real = kFormulas<Precise>.contains(name);
  if (!real)
    Fill<double>(name, std::vector<double>(got, got + count).data(),
                 std::vector<double>(a, a + count).data(), nullptr, usual.data(), count);
  for (size_t i = 0; i < count; i++) {
    const Precise truth = real || isnormal(T(usual[i])) && isfinite(a[i]) && isfinite(a[i ^ 1])
                              ? ByMpfr(name, got, a, b, i)
                              : Precise(usual[i]);
    const T nearest = static_cast<long double>(truth);
    report[2 * i] = nearest;
    const long double ulp =
        ldexpl(Limits::epsilon(), ilogb(std::max<T>(fabs(nearest), Limits::min())));
    report[2 * i + 1] = isfinite(nearest) ? double((truth - Precise(nearest)) / Precise(ulp)) : 0;
  }
}

/** (name, got, a, b, report, stride). A stride of 0 tabulates. */
napi_value Run(napi_env env, napi_callback_info info) {
  size_t argc = 6, count = 0;
  napi_value args[6];
  napi_get_cb_info(env, info, &argc, args, nullptr, nullptr);
  char name[32];
  napi_get_value_string_utf8(env, args[0], name, sizeof name, nullptr);
  void* data[4];
  napi_typedarray_type type;
  for (int i = 3; i >= 0; i--)
    napi_get_typedarray_info(env, args[i + 1], &type, &count, &data[i], nullptr, nullptr);
  uint32_t stride;
  napi_get_value_uint32(env, args[5], &stride);
  const bool floats = type == napi_float32_array;
  if (stride == 0)
    (floats ? Tabulate<float> : Tabulate<double>)(name, data, count);
  else
    (floats ? Judge<float, double> : Judge<double, long double>)(name, data, count, stride);
  return nullptr;
}

}  // namespace

NAPI_MODULE_INIT() {
  napi_value run;
  napi_create_function(env, "run", NAPI_AUTO_LENGTH, Run, nullptr, &run);
  return run;
}
