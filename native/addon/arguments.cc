#include "addon/arguments.h"

#include <string>

namespace immintrin::addon {
namespace {

// Zero for a kind newer than this list.
size_t ElementBytes(napi_typedarray_type type) {
  constexpr uint8_t kBytes[] = {1, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8, 2};
  const auto index = static_cast<size_t>(type);
  return index < sizeof kBytes ? kBytes[index] : 0;
}

}  // namespace

View ViewOf(napi_env env, napi_value value) {
  // Node leaves the type as it is for a kind that its Node-API does not know.
  auto type = static_cast<napi_typedarray_type>(15);
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr) != napi_ok ||
      ElementBytes(type) == 0) {
    throw Napi::TypeError::New(env, "expected a typed array");
  }
  if (data == nullptr) length = 0;
  return {static_cast<uint8_t*>(data), length, length * ElementBytes(type), type};
}

uint64_t IndexOf(napi_env env, napi_value value, uint64_t max, const char* name) {
  constexpr double kSafeLimit = 0x1p53;
  double number = 0;
  if (napi_get_value_double(env, value, &number) != napi_ok) {
    throw Napi::TypeError::New(env, std::string(name) + " must be a number");
  }
  if (number >= 0 && number < kSafeLimit) {
    const auto index = static_cast<uint64_t>(number);
    if (static_cast<double>(index) == number && index <= max) return index;
  }
  throw Napi::RangeError::New(
      env, std::string(name) + " must be an integer from 0 to " + std::to_string(max));
}

cpu::Target TargetOf(napi_env env, napi_value value) {
  constexpr auto kLast = static_cast<uint64_t>(cpu::Target::kNeon);
  const auto target = static_cast<cpu::Target>(IndexOf(env, value, kLast, "target"));
  if (!cpu::Supports(target)) throw Napi::RangeError::New(env, "this CPU cannot run that target");
  return target;
}

}  // namespace immintrin::addon
