// The memory that values pass through between JavaScript and native code.
#pragma once

#include <napi.h>

#include "addon/arguments.h"
#include "intrinsics/call.h"

namespace immintrin::addon {

// It is V8's, since Electron refuses any other, and is kept alive by this. A SharedArrayBuffer can
// be neither detached nor shrunk, so its address holds. Any other is looked up again on each use.
class Exchange {
 public:
  Exchange(Napi::Env env, napi_value array) {
    const View view = ViewOf(env, array);
    memory_ = {view.data, view.bytes};
    array_ = Napi::Persistent(Napi::Object(env, array));
    napi_value buffer = nullptr;
    if (napi_get_typedarray_info(env, array, nullptr, nullptr, nullptr, &buffer, nullptr) !=
            napi_ok ||
        napi_is_arraybuffer(env, buffer, &detachable_) != napi_ok) {
      throw Napi::Error::New(env);
    }
  }

  // Where it was at first.
  const Buffer& memory() const { return memory_; }

  // Whether it is still there. That holds until JavaScript runs.
  bool IsIntact(napi_env env) const noexcept { return !detachable_ || IsUnmoved(env); }

  const Buffer& Open(napi_env env) const {
    if (!IsIntact(env)) throw Napi::RangeError::New(env, kDetached);
    return memory_;
  }

  static constexpr const char* kDetached = "the stage has been detached";

 private:
  bool IsUnmoved(napi_env env) const noexcept try {
    const View view = ViewOf(env, array_.Value());
    return view.data == memory_.data && view.bytes >= memory_.bytes;
  } catch (const std::exception&) {
    return false;
  }

  Buffer memory_{};
  Napi::ObjectReference array_;
  bool detachable_ = true;
};

}  // namespace immintrin::addon
