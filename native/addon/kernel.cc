// Loading kernels. Each becomes a function that owns it, so there is no handle to forge.
#include "kernel/kernel.h"

#include <cstring>
#include <stdexcept>
#include <tuple>

#include "addon/arguments.h"
#include "addon/exports.h"
#include "kernel/portable.h"

namespace immintrin::addon {
namespace {

using kernel::AlignedBytes;
using kernel::Kernel;
using kernel::kMaxStreams;
using kernel::MachineCode;

// Another thread may share the array, so only a copy is checked and used.
template <class T>
std::vector<T> CopyOf(napi_env env, napi_value value) {
  const View view = ViewOf(env, value);
  if (view.bytes % sizeof(T) != 0 || view.length > kernel::kMaxProgramWords) {
    throw Napi::RangeError::New(env, "a kernel's program or code has a size that it cannot have");
  }
  std::vector<T> copy(view.bytes / sizeof(T));
  if (!copy.empty()) std::memcpy(copy.data(), view.data, view.bytes);
  return copy;
}

// FNV-1a, as in lib/kernel/program.ts.
template <class T>
uint32_t Hash(uint32_t hash, const std::vector<T>& items) {
  for (const T item : items) hash = (hash ^ item) * 0x01000193U;
  return hash;
}

Buffer ExchangeOf(napi_env env, napi_value value) {
  void* data = nullptr;
  size_t bytes = 0;
  if (napi_get_arraybuffer_info(env, value, &data, &bytes) != napi_ok) {
    throw Napi::TypeError::New(env, "the exchange must be an ArrayBuffer");
  }
  return {static_cast<uint8_t*>(data), bytes};
}

// No JavaScript runs from here to the end of the call, so no array can be detached or shrunk.
napi_value Run(napi_env env, napi_callback_info info) try {
  void* data = nullptr;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  Kernel& kernel = *static_cast<Kernel*>(data);
  napi_value arguments[kMaxStreams + 1];
  size_t count = kernel.stream_count() + 1;
  napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr);

  Buffer arrays[kMaxStreams];
  for (size_t i = 0; i < kernel.stream_count(); ++i) {
    const View view = ViewOf(env, arguments[i + 1]);
    arrays[i] = {view.data, view.bytes};
  }
  const auto misfit = kernel.Call(ExchangeOf(env, arguments[0]), arrays);
  if (!misfit) return nullptr;
  const size_t code = size_t{misfit->overlap} << 16 | misfit->first << 8 | misfit->second;
  return Napi::Number::New(env, static_cast<double>(code));
} catch (const Napi::Error& error) {
  error.ThrowAsJavaScriptException();
  return nullptr;
} catch (const std::exception& error) {
  napi_throw_range_error(env, nullptr, error.what());
  return nullptr;
}

Napi::Value FunctionOf(Napi::Env env, std::unique_ptr<Kernel> kernel) {
  const auto function = Napi::Function(env, RawFunction(env, "run", Run, kernel.get()));
  const auto footprint = static_cast<int64_t>(kernel->Footprint());
  function.AddFinalizer(
      [footprint](napi_env owner, Kernel* unused) {
        delete unused;
        int64_t total = 0;
        napi_adjust_external_memory(owner, -footprint, &total);
      },
      kernel.get());
  std::ignore = kernel.release();
  Napi::MemoryManagement::AdjustExternalMemory(env, footprint);
  return function;
}

Napi::Value Load(const Napi::CallbackInfo& info, std::shared_ptr<AlignedBytes>& scratch) try {
  const Napi::Env env = info.Env();
  const auto words = CopyOf<uint32_t>(env, info[0]);
  kernel::Program program(words);

  std::unique_ptr<MachineCode> code;
  if (info.Length() > 1) {
    const auto bytes = CopyOf<uint8_t>(env, info[1]);
    const size_t lead = IndexOf(env, info[2], 63, "lead");
    if (IndexOf(env, info[3], UINT32_MAX, "seal") != Hash(Hash(0x811c9dc5U, words), bytes)) {
      throw Napi::RangeError::New(env, "the machine code was not made for this program");
    }
    code = MachineCode::Install(bytes, lead);
    if (!code) return env.Undefined();
  }
  if (scratch->size() < program.scratch_bytes) {
    scratch = std::make_shared<AlignedBytes>(std::max(program.scratch_bytes, 2 * scratch->size()));
  }
  return FunctionOf(env, std::make_unique<Kernel>(std::move(program), scratch, std::move(code)));
} catch (const std::invalid_argument& error) {
  throw Napi::RangeError::New(info.Env(), error.what());
}

Napi::Array ListOf(Napi::Env env, const std::vector<std::string>& names) {
  auto list = Napi::Array::New(env, names.size());
  for (uint32_t i = 0; i < names.size(); ++i) list.Set(i, names[i]);
  return list;
}

Napi::Value Shortcuts(const Napi::CallbackInfo& info) {
  auto result = Napi::Object::New(info.Env());
  result.Set("chained", ListOf(info.Env(), kernel::ChainMnemonics()));
  result.Set("portable", ListOf(info.Env(), kernel::PortableNames()));
  return result;
}

}  // namespace

void ExportKernel(Napi::Env env, Napi::Object exports) {
  auto load = [scratch = std::make_shared<AlignedBytes>(0)](
                  const Napi::CallbackInfo& info) mutable { return Load(info, scratch); };
  exports.Set("kernelShortcuts", Napi::Function::New<Shortcuts>(env));
  exports.Set("loadKernel", Napi::Function::New(env, std::move(load)));
}

}  // namespace immintrin::addon
