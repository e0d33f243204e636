// Loading kernels and compiled functions. Each becomes a JavaScript function that owns it, so there
// is no handle to forge.
#include "kernel/kernel.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "addon/arguments.h"
#include "addon/exchange.h"
#include "addon/exports.h"
#include "addon/host.h"
#include "addon/jobs.h"
#include "addon/loaded.h"
#include "kernel/function.h"
#include "kernel/portable.h"

namespace immintrin::addon {
namespace {

using kernel::AlignedBytes;
using kernel::CallStack;
using kernel::Function;
using kernel::Kernel;
using kernel::kMaxArrays;
using kernel::kMaxStreams;
using kernel::MachineCode;

// What the kernels and functions of one thread share.
struct Shared {
  std::shared_ptr<AlignedBytes> scratch = std::make_shared<AlignedBytes>(0);
  std::shared_ptr<CallStack> stack = std::make_shared<CallStack>();
};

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

// A call's arguments. Asking for them costs time, so the first few come with the function's data.
class Arguments {
 public:
  Arguments(napi_env env, napi_callback_info info) : env_(env), info_(info) { Read(kFew, &data_); }

  void* data() const { return data_; }

  // Those that were not given are undefined.
  const napi_value* First(size_t count) {
    if (count > kFew) Read(count, nullptr);
    return values_;
  }

 private:
  static constexpr size_t kFew = 5;

  void Read(size_t count, void** data) {
    Check(env_, napi_get_cb_info(env_, info_, &count, values_, nullptr, data));
  }

  napi_env env_;
  napi_callback_info info_;
  void* data_ = nullptr;
  napi_value values_[std::max(kMaxArrays, kMaxStreams) + 1];
};

// A kernel's host only answers polls. It follows the arrays, and is read only when one is due.
class KernelHost final : public kernel::Host {
 public:
  KernelHost(napi_env env, Arguments& given, const Loaded<Kernel>& loaded, const Buffer* arrays)
      : env_(env), given_(given), loaded_(loaded), arrays_(arrays) {}
  KernelHost(const KernelHost&) = delete;
  KernelHost& operator=(const KernelHost&) = delete;
  ~KernelHost() = default;

  int32_t Ask(Request& /*request*/) noexcept override { return kernel::kHostFailed; }
  bool polls_engine() const noexcept override { return true; }

  int32_t Poll() noexcept override try {
    const size_t count = loaded_.machine.array_count();
    const napi_value* const values = given_.First(count + 1);
    if (!Napi::Value(env_, values[count]).IsFunction()) return 0;
    if (const int32_t exit = PollEngine(env_, values[count]); exit != 0) return exit;
    for (size_t i = 0; i < count; ++i) {
      if (!IsIntact(env_, values[i], arrays_[i])) return kernel::kArrayChanged;
    }
    return loaded_.exchange.IsIntact(env_) ? 0 : kernel::kArrayChanged;
  } catch (const std::exception&) {
    return kernel::kStopped;
  }

 private:
  napi_env env_;
  Arguments& given_;
  const Loaded<Kernel>& loaded_;
  const Buffer* arrays_;
};

// Turns C++ exceptions into JavaScript's, for a function that node-addon-api does not wrap.
template <class T, napi_value kRun(napi_env, Arguments&, T&)>
napi_value Guarded(napi_env env, napi_callback_info info) try {
  Arguments arguments(env, info);
  return kRun(env, arguments, *static_cast<T*>(arguments.data()));
} catch (const Napi::Error& error) {
  error.ThrowAsJavaScriptException();
  return nullptr;
} catch (const std::exception& error) {
  // This fails only if an exception is on its way already, or the thread is being stopped.
  std::ignore = napi_throw_range_error(env, nullptr, error.what());
  return nullptr;
}

napi_value RunKernel(napi_env env, Arguments& given, Loaded<Kernel>& loaded) {
  Kernel& kernel = loaded.machine;
  const napi_value* const arguments = given.First(kernel.array_count());
  Buffer arrays[kMaxStreams];
  for (size_t i = 0; i < kernel.array_count(); ++i) arrays[i] = BufferOf(env, arguments[i]);
  if (const auto misfit = kernel.Check(arrays)) return Napi::Number::New(env, CodeOf(*misfit));
  KernelHost host(env, given, loaded, arrays);
  const int32_t exit = kernel.Call(*loaded.stack, loaded.exchange.Open(env), arrays, host, true);
  if (exit == 0) return nullptr;
  return Napi::Number::New(env, exit);
}

napi_value RunFunction(napi_env env, Arguments& given, Loaded<Function>& loaded) {
  const Function& function = loaded.machine;
  EngineHost host(env, given.First(function.array_count() + 1), function);
  const Exchange& exchange = loaded.exchange;
  function.Call(*loaded.stack, exchange.Open(env), host.arrays(), host, [&](int32_t exit) {
    // The host's own failure is the one to report.
    const bool has_failed = exit == kernel::kHostFailed || exit == kernel::kStopped;
    return has_failed && !exchange.IsIntact(env) ? nullptr : &exchange.Open(env);
  });
  return nullptr;
}

template <class T, napi_value kRun(napi_env, Arguments&, T&)>
Napi::Value OwnerOf(Napi::Env env, std::unique_ptr<T> owned) {
  const auto function = Napi::Function(env, RawFunction(env, "run", Guarded<T, kRun>, owned.get()));
  const auto footprint = static_cast<int64_t>(owned->machine.Footprint());
  const auto finalize = [](napi_env owner, void* data, void* /*hint*/) {
    const std::unique_ptr<T> unused(static_cast<T*>(data));
    int64_t total = 0;
    // It is only a hint to the collector, and a finalizer has nobody to tell of a failure.
    std::ignore = napi_adjust_external_memory(
        owner, -static_cast<int64_t>(unused->machine.Footprint()), &total);
  };
  Check(env, napi_type_tag_object(env, function, &T::kTag));
  Check(env, napi_wrap(env, function, owned.get(), finalize, nullptr, nullptr));
  std::ignore = owned.release();
  Napi::MemoryManagement::AdjustExternalMemory(env, footprint);
  return function;
}

// Null if the system refuses the memory for it or for its stack.
std::unique_ptr<MachineCode> Install(Napi::Env env, napi_value code, const Shared& shared,
                                     size_t& unwind_at) {
  std::vector<uint8_t> bytes = CopyOf<uint8_t>(env, code);
  unwind_at = kernel::UnwindEntry::AppendTo(bytes);
  auto installed = MachineCode::Install(bytes);
  return installed && shared.stack->Reserve() ? std::move(installed) : nullptr;
}

// For profilers: where the code is, as a property of the function that runs it.
Napi::Value WithAddress(Napi::Value run, const uint8_t* code) {
  const auto address = static_cast<uint64_t>(reinterpret_cast<uintptr_t>(code));
  run.As<Napi::Object>().DefineProperty(
      Napi::PropertyDescriptor::Value("address", Napi::BigInt::New(run.Env(), address)));
  return run;
}

Napi::Value LoadKernel(const Napi::CallbackInfo& info, Shared& shared) try {
  const Napi::Env env = info.Env();
  const bool has_code = !info[1].IsUndefined();
  kernel::Program program(CopyOf<uint32_t>(env, info[0]));
  size_t unwind_at = 0;
  auto code = has_code ? Install(env, info[1], shared, unwind_at) : nullptr;
  if (has_code && !code) return env.Undefined();
  // The block evaluator has no frames there, but polls by its flag.
  if (!shared.stack->Reserve()) throw Napi::RangeError::New(env, "there is no memory for a stack");
  const size_t stack_bytes = has_code ? IndexOf(env, info[3], UINT32_MAX, "stackBytes") : 0;
  auto& scratch = shared.scratch;
  if (scratch->size() < program.scratch_bytes) {
    scratch = std::make_shared<AlignedBytes>(std::max(program.scratch_bytes, 2 * scratch->size()));
  }
  const uint8_t* const address = code ? code->data() : nullptr;
  auto loaded = std::make_unique<Loaded<Kernel>>(env, info[2], shared.stack, std::move(program),
                                                 scratch, std::move(code), stack_bytes);
  if (has_code) loaded->unwind.Register(address, unwind_at);
  return WithAddress(OwnerOf<Loaded<Kernel>, RunKernel>(env, std::move(loaded)), address);
} catch (const std::invalid_argument& error) {
  throw Napi::RangeError::New(info.Env(), error.what());
}

Napi::Value LoadFunction(const Napi::CallbackInfo& info, const Shared& shared) try {
  const Napi::Env env = info.Env();
  const std::vector<uint32_t> description = CopyOf<uint32_t>(env, info[0]);
  size_t unwind_at = 0;
  auto code = Install(env, info[1], shared, unwind_at);
  if (!code) return env.Undefined();
  const uint8_t* const address = code->data();
  auto loaded =
      std::make_unique<Loaded<Function>>(env, info[2], shared.stack, description, std::move(code));
  loaded->unwind.Register(address, unwind_at);
  return WithAddress(OwnerOf<Loaded<Function>, RunFunction>(env, std::move(loaded)), address);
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
  using Info = const Napi::CallbackInfo&;
  const auto shared = std::make_shared<Shared>();
  ExportJobs(env, exports);
  exports.Set("portableLoops", Napi::Function::New<PortableLoops>(env));
  exports.Set("loadKernel",
              Napi::Function::New(env, [shared](Info info) { return LoadKernel(info, *shared); }));
  exports.Set("loadFunction", Napi::Function::New(env, [shared](Info info) {
                return LoadFunction(info, *shared);
              }));
}

}  // namespace immintrin::addon
