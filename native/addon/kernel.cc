// Loading kernels and compiled functions. Each becomes a JavaScript function that owns it, so there
// is no handle to forge.
#include "kernel/kernel.h"

#include <cstring>
#include <limits>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "addon/arguments.h"
#include "addon/exchange.h"
#include "addon/exports.h"
#include "kernel/function.h"
#include "kernel/portable.h"

namespace immintrin::addon {
namespace {

using kernel::AlignedBytes;
using kernel::Function;
using kernel::Kernel;
using kernel::kMaxArrays;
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

// A kernel or a function, and the memory that its values pass through.
template <class T>
struct Loaded {
  template <class... Arguments>
  Loaded(Napi::Env env, napi_value array, Arguments&&... arguments)
      : exchange(env, array), machine(std::forward<Arguments>(arguments)...) {}

  Exchange exchange;
  T machine;
};

// Turns C++ exceptions into JavaScript's, for a function that node-addon-api does not wrap.
template <class T, napi_value kRun(napi_env, napi_callback_info, T&)>
napi_value Guarded(napi_env env, napi_callback_info info) try {
  void* data = nullptr;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  return kRun(env, info, *static_cast<T*>(data));
} catch (const Napi::Error& error) {
  error.ThrowAsJavaScriptException();
  return nullptr;
} catch (const std::exception& error) {
  napi_throw_range_error(env, nullptr, error.what());
  return nullptr;
}

// The views stay good until JavaScript runs.
void ReadArrays(napi_env env, const napi_value* values, size_t count, Buffer* arrays) {
  for (size_t i = 0; i < count; ++i) {
    const View view = ViewOf(env, values[i]);
    if (view.bytes >= kernel::kMaxArrayBytes) {
      throw Napi::RangeError::New(env, "an array must be smaller than 2^40 bytes");
    }
    arrays[i] = {view.data, view.bytes};
  }
}

napi_value RunKernel(napi_env env, napi_callback_info info, Loaded<Kernel>& loaded) {
  Kernel& kernel = loaded.machine;
  napi_value arguments[kMaxStreams];
  size_t count = kernel.array_count();
  napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr);
  Buffer arrays[kMaxStreams];
  ReadArrays(env, arguments, kernel.array_count(), arrays);
  const auto misfit = kernel.Call(loaded.exchange.Open(env), arrays);
  if (!misfit) return nullptr;
  const size_t code = size_t{misfit->overlap} << 16 | misfit->first << 8 | misfit->second;
  return Napi::Number::New(env, static_cast<double>(code));
}

class EngineHost final : public kernel::Host {
 public:
  // `values` are the function to ask, and then the arrays.
  EngineHost(napi_env env, const napi_value* values, const Buffer* arrays, size_t count)
      : env_(env), values_(values), arrays_(arrays), count_(count) {}

  double Ask(const Request& request) const noexcept override {
    double answer = std::numeric_limits<double>::quiet_NaN();
    napi_handle_scope scope = nullptr;
    if (napi_open_handle_scope(env_, &scope) != napi_ok) return answer;
    napi_value arguments[3] = {};
    napi_value result = nullptr;
    if (napi_create_int64(env_, request.task, &arguments[0]) == napi_ok &&
        napi_create_double(env_, request.base, &arguments[1]) == napi_ok &&
        napi_create_double(env_, request.exponent, &arguments[2]) == napi_ok &&
        napi_call_function(env_, values_[0], values_[0], 3, arguments, &result) == napi_ok &&
        (request.task < 0 || ArraysAreIntact())) {
      napi_get_value_double(env_, result, &answer);
    }
    napi_close_handle_scope(env_, scope);
    return answer;
  }

 private:
  // A task may reach the user's code, through a getter in a list of weights for one.
  bool ArraysAreIntact() const noexcept try {
    for (size_t i = 0; i < count_; ++i) {
      const View view = ViewOf(env_, values_[i + 1]);
      const Buffer& before = arrays_[i];
      if (view.bytes < before.bytes || (before.bytes > 0 && view.data != before.data)) return false;
    }
    return true;
  } catch (const std::exception&) {
    return false;
  }

  napi_env env_;
  const napi_value* values_;
  const Buffer* arrays_;
  size_t count_;
};

napi_value RunFunction(napi_env env, napi_callback_info info, Loaded<Function>& loaded) {
  Function& function = loaded.machine;
  napi_value arguments[kMaxArrays + 1];
  size_t count = function.array_count() + 1;
  napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr);
  Buffer arrays[kMaxArrays];
  ReadArrays(env, arguments + 1, function.array_count(), arrays);
  const EngineHost host(env, arguments, arrays, function.array_count());
  const Function::Exit exit = function.Call(loaded.exchange.Open(env), arrays, host);
  // The host may have run JavaScript.
  function.Deliver(exit, loaded.exchange.Open(env));
  return nullptr;
}

template <class T, napi_value kRun(napi_env, napi_callback_info, T&)>
Napi::Value OwnerOf(Napi::Env env, std::unique_ptr<T> owned) {
  const auto function = Napi::Function(env, RawFunction(env, "run", Guarded<T, kRun>, owned.get()));
  const auto footprint = static_cast<int64_t>(owned->machine.Footprint());
  function.AddFinalizer(
      [footprint](napi_env owner, T* unused) {
        delete unused;
        int64_t total = 0;
        napi_adjust_external_memory(owner, -footprint, &total);
      },
      owned.get());
  std::ignore = owned.release();
  Napi::MemoryManagement::AdjustExternalMemory(env, footprint);
  return function;
}

Napi::Value LoadKernel(const Napi::CallbackInfo& info, std::shared_ptr<AlignedBytes>& scratch) try {
  const Napi::Env env = info.Env();
  const bool has_code = !info[1].IsUndefined();
  kernel::Program program(CopyOf<uint32_t>(env, info[0]), has_code);
  auto code = has_code ? MachineCode::Install(CopyOf<uint8_t>(env, info[1])) : nullptr;
  if (has_code && !code) return env.Undefined();
  if (scratch->size() < program.scratch_bytes) {
    scratch = std::make_shared<AlignedBytes>(std::max(program.scratch_bytes, 2 * scratch->size()));
  }
  return OwnerOf<Loaded<Kernel>, RunKernel>(
      env,
      std::make_unique<Loaded<Kernel>>(env, info[2], std::move(program), scratch, std::move(code)));
} catch (const std::invalid_argument& error) {
  throw Napi::RangeError::New(info.Env(), error.what());
}

Napi::Value LoadFunction(const Napi::CallbackInfo& info) try {
  const Napi::Env env = info.Env();
  kernel::Program program(CopyOf<uint32_t>(env, info[0]), true);
  const Function::Layout layout{IndexOf(env, info[3], kMaxArrays, "arrays"),
                                IndexOf(env, info[4], UINT32_MAX, "resultsAt"),
                                IndexOf(env, info[5], kernel::kMaxExchangeBytes, "resultBytes")};
  auto code = MachineCode::Install(CopyOf<uint8_t>(env, info[1]));
  if (!code) return env.Undefined();
  return OwnerOf<Loaded<Function>, RunFunction>(
      env, std::make_unique<Loaded<Function>>(env, info[2], std::move(program), layout,
                                              std::move(code)));
} catch (const std::invalid_argument& error) {
  throw Napi::RangeError::New(info.Env(), error.what());
}

Napi::Value PortableLoops(const Napi::CallbackInfo& info) {
  const std::vector<std::string> names = kernel::PortableNames();
  auto list = Napi::Array::New(info.Env(), names.size());
  for (uint32_t i = 0; i < names.size(); ++i) list.Set(i, names[i]);
  return list;
}

}  // namespace

void ExportKernel(Napi::Env env, Napi::Object exports) {
  auto load = [scratch = std::make_shared<AlignedBytes>(0)](
                  const Napi::CallbackInfo& info) mutable { return LoadKernel(info, scratch); };
  exports.Set("portableLoops", Napi::Function::New<PortableLoops>(env));
  exports.Set("loadKernel", Napi::Function::New(env, std::move(load)));
  exports.Set("loadFunction", Napi::Function::New<LoadFunction>(env));
}

}  // namespace immintrin::addon
