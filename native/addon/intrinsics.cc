// Single calls through a staging buffer.
#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

#include "addon/arguments.h"
#include "addon/exchange.h"
#include "addon/exports.h"
#include "intrinsics/call.h"

namespace immintrin::addon {
namespace {

Frame& FrameIn(Napi::Env env, const Buffer& memory) {
  if (memory.bytes < sizeof(Frame) ||
      reinterpret_cast<uintptr_t>(memory.data) % alignof(Frame) != 0) {
    throw Napi::RangeError::New(env, "that array cannot hold a frame");
  }
  return *new (memory.data) Frame{};
}

struct Stage {
  Stage(Napi::Env env, napi_value array)
      : exchange(env, array), caller(FrameIn(env, exchange.memory())) {}

  Exchange exchange;
  Caller caller;
  cpu::Features features = 0;

  template <class... Rest>
  void Call(const Rest&... buffers) {
    const Intrinsic& intrinsic = kIntrinsics[caller.frame.id];
    const bool usable = (intrinsic.features & ~features) == 0;
    caller.Call(intrinsic, usable ? Backend::kHardware : Backend::kScalar, buffers...);
  }

  // Why the frame cannot be run, or null.
  const char* Obstacle(napi_env env) const {
    if (!exchange.IsIntact(env)) return Exchange::kDetached;
    return caller.frame.id < kIntrinsicCount ? nullptr : "no intrinsic has that id";
  }
};

// The hot path: plain Node-API, with no arguments to unpack and no result to make.
napi_value CallStaged(napi_env env, napi_callback_info info) {
  void* data = nullptr;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  Stage& stage = *static_cast<Stage*>(data);
  if (const char* const obstacle = stage.Obstacle(env)) {
    napi_throw_range_error(env, nullptr, obstacle);
  } else {
    stage.Call();
  }
  return nullptr;
}

void CallWithArrays(Stage& stage, const Napi::CallbackInfo& info) {
  Buffers buffers{};
  for (size_t i = 0; i < buffers.size() && i < info.Length(); ++i) {
    const View view = ViewOf(info.Env(), info[i]);
    buffers[i] = {view.data, view.bytes};
  }
  if (const char* const obstacle = stage.Obstacle(info.Env())) {
    throw Napi::RangeError::New(info.Env(), obstacle);
  }
  stage.Call(buffers);
}

Napi::Value OpenStage(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const auto stage = std::make_shared<Stage>(env, info[1]);
  stage->features = cpu::Detect().usable & IndexOf(env, info[0], (1ULL << 53) - 1, "features");
  const auto keep_alive = [stage](Napi::Env /*env*/, void* /*data*/) {};

  const auto call = Napi::Function(env, RawFunction(env, "call", CallStaged, stage.get()));
  call.AddFinalizer(keep_alive, stage.get());
  const auto call_with_arrays = Napi::Function::New(
      env, [stage](const Napi::CallbackInfo& arguments) { CallWithArrays(*stage, arguments); });
  stage->exchange.HeldBy(call);
  stage->exchange.HeldBy(call_with_arrays);
  auto result = Napi::Object::New(env);
  result.Set("call", call);
  result.Set("callWithArrays", call_with_arrays);
  return result;
}

Napi::Value BytesToAlign(const Napi::CallbackInfo& info) {
  const auto address = reinterpret_cast<uintptr_t>(ViewOf(info.Env(), info[0]).data);
  return Napi::Number::New(info.Env(), static_cast<double>((0 - address) % kRegisterBytes));
}

Napi::Value Overlap(const Napi::CallbackInfo& info) {
  const View a = ViewOf(info.Env(), info[0]), b = ViewOf(info.Env(), info[1]);
  const auto first = reinterpret_cast<uintptr_t>(a.data);
  const auto second = reinterpret_cast<uintptr_t>(b.data);
  return Napi::Boolean::New(info.Env(),
                            std::max(first, second) < std::min(first + a.bytes, second + b.bytes));
}

}  // namespace

void ExportIntrinsics(Napi::Env env, Napi::Object exports) {
  exports.Set("intrinsicCount", kIntrinsicCount);
  exports.Set("frameBytes", sizeof(Frame));
  exports.Set("openStage", Napi::Function::New<OpenStage>(env));
  exports.Set("bytesToAlign", Napi::Function::New<BytesToAlign>(env));
  exports.Set("overlap", Napi::Function::New<Overlap>(env));
}

}  // namespace immintrin::addon
