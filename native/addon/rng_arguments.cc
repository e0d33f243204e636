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

rng::Distribution DistributionOf(const Napi::CallbackInfo& info, size_t first,
                                 const rng::Engine& engine, const View& out) {
  const napi_env env = info.Env();
  rng::Distribution result;
  result.law =
      static_cast<rng::Law>(IndexOf(env, info[first], static_cast<size_t>(rng::kLastLaw), "law"));
  result.element = ElementOf(env, out);
  if (result.law == rng::Law::kScaled || result.law == rng::Law::kIntegers) {
    result.first = WordOf(env, info[first + 1]);
    result.span = WordOf(env, info[first + 2]) - result.first + 1;
  } else {
    result.a = NumberOf(env, info[first + 1]);
    result.b = NumberOf(env, info[first + 2]);
  }
  if (!rng::IsValid(engine.kind, result)) {
    throw Napi::RangeError::New(env, "that law cannot take those parameters or fill that array");
  }
  return result;
}

}  // namespace immintrin::addon
