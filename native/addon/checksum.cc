// A checksum for the compiler's code cache. Node's own are in zlib and crypto, and either takes
// longer to load than the cache takes to check.
#include <cstring>

#include "addon/arguments.h"
#include "addon/exports.h"

namespace immintrin::addon {
namespace {

// One to one in each argument, so that a change to a single word always reaches the end.
uint64_t Mix(uint64_t state, uint64_t word) {
  const uint64_t product = (state ^ word) * 0x9e3779b97f4a7c15;
  return product ^ (product >> 32);
}

Napi::Value Checksum(const Napi::CallbackInfo& info) {
  const View view = ViewOf(info.Env(), info[0]);
  uint64_t state = view.bytes;
  size_t at = 0;
  for (uint64_t word = 0; at + sizeof word <= view.bytes; at += sizeof word) {
    std::memcpy(&word, view.data + at, sizeof word);
    state = Mix(state, word);
  }
  for (; at < view.bytes; at++) state = Mix(state, view.data[at]);
  return Napi::Number::New(info.Env(), static_cast<double>(Mix(state, 0) >> 11));
}

}  // namespace

void ExportChecksum(Napi::Env env, Napi::Object exports) {
  exports.Set("checksum", Napi::Function::New(env, Checksum, "checksum"));
}

}  // namespace immintrin::addon
