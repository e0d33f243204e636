// The memory that values pass through between JavaScript and native code.
#pragma once

#include <napi.h>

#include "addon/arguments.h"
#include "intrinsics/call.h"

namespace immintrin::addon {

// It is V8's, since Electron refuses any other. A SharedArrayBuffer can be neither detached nor
// shrunk, so its address holds. Any other is looked up again on each use.
//
// The reference is weak. A strong one would be a root that leads, through the array's prototype, to
// the function that owns this, so no realm that had loaded the package could ever be collected.
class Exchange {
 public:
  Exchange(Napi::Env env, napi_value array) {
    const View view = ViewOf(env, array);
    memory_ = {view.data, view.bytes};
    array_ = Napi::Weak(Napi::Object(env, array));
    napi_value buffer = nullptr;
    if (napi_get_typedarray_info(env, array, nullptr, nullptr, nullptr, &buffer, nullptr) !=
            napi_ok ||
        napi_is_arraybuffer(env, buffer, &detachable_) != napi_ok) {
      throw Napi::Error::New(env);
    }
  }

  // Makes the function keep the array alive. Once each function that uses this does, no use has to
  // ask whether the array has been collected.
  void HeldBy(Napi::Function function) {
    function.DefineProperty(Napi::PropertyDescriptor::Value("exchange", array_.Value()));
    held_ = true;
  }

  // Where it was at first.
  const Buffer& memory() const { return memory_; }

  // Whether it is still there. That holds until JavaScript runs.
  bool IsIntact(napi_env env) const noexcept {
    return detachable_ ? IsUnmoved(env) : held_ || IsAlive(env);
  }

  const Buffer& Open(napi_env env) const {
    if (!IsIntact(env)) throw Napi::RangeError::New(env, kDetached);
    return memory_;
  }

  static constexpr const char* kDetached = "the stage has been detached";

 private:
  // The handle that this makes keeps it alive until the native call returns.
  bool IsAlive(napi_env env) const noexcept {
    napi_value array = nullptr;
    return napi_get_reference_value(env, array_, &array) == napi_ok && array != nullptr;
  }

  bool IsUnmoved(napi_env env) const noexcept try {
    const View view = ViewOf(env, array_.Value());
    return view.data == memory_.data && view.bytes >= memory_.bytes;
  } catch (const std::exception&) {
    return false;
  }

  Buffer memory_{};
  Napi::ObjectReference array_;
  bool detachable_ = true;
  bool held_ = false;
};

}  // namespace immintrin::addon
