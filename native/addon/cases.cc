// Batches of recorded cases, for immintrin/verify.
#include <algorithm>
#include <cstddef>
#include <cstring>

#include "addon/arguments.h"
#include "addon/exports.h"
#include "intrinsics/call.h"
#include "intrinsics/guard.h"
#include "model/call.h"

namespace immintrin::addon {
namespace {

// Each case is copied out before it is checked, since another thread may share the array.
void RunCase(Caller& caller, const Intrinsic& intrinsic, Backend backend, uint8_t* record,
             size_t frame_bytes, size_t buffer_bytes) {
  const Shape& shape = *intrinsic.shape;
  Frame& frame = caller.frame;
  std::memcpy(&frame, record, frame_bytes);
  std::memset(frame.result, 0, sizeof frame.result);
  Buffers buffers{};
  for (size_t i = 0, count = 0; shape.memory != nullptr && i < shape.parameter_count; ++i) {
    if (shape.parameters[i].kind != Parameter::kPointer) continue;
    const size_t length = model::Read<uint32_t>(frame.parameters[i], 2);
    buffers[count] = {record + frame_bytes + count * buffer_bytes, std::min(length, buffer_bytes)};
    ++count;
  }
  caller.Call(intrinsic, backend, buffers);
  std::memcpy(record, &frame, offsetof(Frame, parameters));
}

void MarkSignal(uint8_t* record, int signal) {
  model::Write(record + offsetof(Frame, refusal), 0, Refusal::kSignal);
  model::Write(record + offsetof(Frame, refused_parameter), 0, static_cast<uint32_t>(signal));
}

void RunCases(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const Intrinsic& intrinsic = kIntrinsics[IndexOf(env, info[0], kIntrinsicCount - 1, "id")];
  const auto backend = static_cast<Backend>(IndexOf(env, info[1], 1, "backend"));
  if (backend == Backend::kHardware && !cpu::Has(intrinsic.features)) {
    throw Napi::RangeError::New(env, "this CPU cannot run that intrinsic");
  }
  const Shape& shape = *intrinsic.shape;
  const size_t buffer_bytes = IndexOf(env, info[4], UINT32_MAX, "bufferBytes");
  const size_t frame_bytes = offsetof(Frame, parameters) + shape.parameter_count * kRegisterBytes;
  size_t stride = frame_bytes;
  for (size_t i = 0; i < shape.parameter_count; ++i) {
    if (shape.parameters[i].kind == Parameter::kPointer) stride += buffer_bytes;
  }
  const View cases = ViewOf(env, info[2]);
  const size_t count = IndexOf(env, info[3], cases.bytes / stride, "count");

  alignas(kRegisterBytes) Frame frame{};
  Caller caller(frame);
  uint8_t* record = cases.data;
  auto run = [&] { RunCase(caller, intrinsic, backend, record, frame_bytes, buffer_bytes); };
  if (backend == Backend::kScalar) {
    for (size_t i = 0; i < count; ++i, record += stride) run();
    return;
  }
  Guard guard;
  for (size_t i = 0; i < count; ++i, record += stride) {
    const int signal = guard.Run(run);
    if (signal != 0) MarkSignal(record, signal);
  }
}

void UnderOneGuard(const Napi::CallbackInfo& info) {
  if (!info[0].IsFunction()) throw Napi::TypeError::New(info.Env(), "work must be a function");
  const Guard guard;
  info[0].As<Napi::Function>().Call({});
}

}  // namespace

void ExportCases(Napi::Env env, Napi::Object exports) {
  exports.Set("runCases", Napi::Function::New<RunCases>(env));
  exports.Set("underOneGuard", Napi::Function::New<UnderOneGuard>(env));
}

}  // namespace immintrin::addon
