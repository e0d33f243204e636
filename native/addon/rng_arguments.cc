#include "addon/rng_arguments.h"

#include <cstring>

namespace immintrin::addon {
namespace {

double NumberOf(napi_env env, napi_value value) {
  double number = 0;
  if (napi_get_value_double(env, value, &number) != napi_ok) {
    throw Napi::TypeError::New(env, "expected a number");
  }
  return number;
}

rng::Element ElementOf(napi_env env, const View& view) {
  switch (view.type) {
    case napi_int8_array:
    case napi_uint8_array:
    case napi_uint8_clamped_array:
      return rng::Element::k8;
    case napi_int16_array:
    case napi_uint16_array:
      return rng::Element::k16;
    case napi_int32_array:
    case napi_uint32_array:
      return rng::Element::k32;
    case napi_bigint64_array:
    case napi_biguint64_array:
      return rng::Element::k64;
    case napi_float32_array:
      return rng::Element::kFloat;
    case napi_float64_array:
      return rng::Element::kDouble;
    default:
      throw Napi::TypeError::New(env, "cannot fill that kind of array");
  }
}

}  // namespace

View ReadEngine(napi_env env, napi_value value, rng::Engine& engine) {
  const View state = ViewOf(env, value);
  auto kind = rng::EngineKind::kRand0;
  if (state.bytes >= sizeof kind) std::memcpy(&kind, state.data, sizeof kind);
  if (kind <= rng::kLastEngine && state.bytes == rng::StateBytes(kind)) {
    std::memcpy(&engine, state.data, state.bytes);
    if (engine.kind == kind && engine.used < rng::BlockLength(kind)) return state;
  }
  throw Napi::TypeError::New(env, "expected the state of an engine");
}

void WriteEngine(const rng::Engine& engine, const View& state) {
  std::memcpy(state.data, &engine, rng::StateBytes(engine.kind));
}

uint64_t WordOf(napi_env env, napi_value value) {
  int64_t word = 0;
  bool lossless = false;
  if (napi_get_value_int64(env, value, &word) != napi_ok &&
      napi_get_value_bigint_int64(env, value, &word, &lossless) != napi_ok) {
    throw Napi::TypeError::New(env, "expected an integer");
  }
  return static_cast<uint64_t>(word);
}

Job::Job(const Napi::CallbackInfo& info, size_t more)
    : target(TargetOf(info.Env(), info[0])),
      state(ReadEngine(info.Env(), info[1], engine)),
      out(ViewOf(info.Env(), info[2])) {
  const napi_env env = info.Env();
  rng::Distribution& d = distribution;
  d.law = static_cast<rng::Law>(IndexOf(env, info[3], static_cast<size_t>(rng::kLastLaw), "law"));
  d.element = ElementOf(env, out);
  if (d.law == rng::Law::kScaled || d.law == rng::Law::kIntegers) {
    d.first = WordOf(env, info[4]);
    d.span = WordOf(env, info[5]) - d.first + 1;
  } else {
    d.a = NumberOf(env, info[4]);
    d.b = NumberOf(env, info[5]);
  }
  if (d.law > rng::Law::kBytes && !info[more].IsUndefined()) {
    const View view = ViewOf(env, info[more]);
    if (view.type != napi_float64_array) throw Napi::TypeError::New(env, "expected doubles");
    const auto* const numbers = reinterpret_cast<const double*>(view.data);
    table.assign(numbers, numbers + view.length);
  }
  if (rng::HasRows(d.law)) {
    d.width = IndexOf(env, info[4], rng::kWidestRow, "width");
    d.table = table.data();
    d.table_size = table.size();
  } else if (table.size() == 2) {
    d.c = table[0];
    d.d = table[1];
  }
  if (!rng::IsValid(engine.kind, d)) {
    throw Napi::RangeError::New(env, "that law cannot take those parameters or fill that array");
  }
  count = out.length / d.width;
}

}  // namespace immintrin::addon
