// JavaScript's side of one call of a compiled function: its arrays, and the function that runs
// tasks.
#pragma once

#include <napi.h>

#include <vector>

#include "kernel/function.h"

namespace immintrin::addon {

inline void Check(napi_env env, napi_status status) {
  if (status != napi_ok) throw Napi::Error::New(env);
}

// A typed array's memory, which stays good until JavaScript runs.
Buffer BufferOf(napi_env env, napi_value array);

class EngineHost final : public kernel::Host {
 public:
  // `values` are the function to ask, and then the arrays. They must outlive it.
  EngineHost(napi_env env, const napi_value* values, const kernel::Function& function);
  EngineHost(const EngineHost&) = delete;
  EngineHost& operator=(const EngineHost&) = delete;
  ~EngineHost() = default;

  // A list's memory is a table with a Buffer for each row.
  const Buffer* arrays() const { return arrays_; }

  int32_t AskForNumber(const Request& request, double& answer) const noexcept override;
  int32_t AskForArray(const Request& request, uint8_t*& answer) const noexcept override;

 private:
  bool IsList(size_t index) const;
  void ReadLists();
  bool ArraysAreIntact() const;
  template <class Take>
  int32_t Ask(const Request& request, Take take) const noexcept;

  napi_env env_;
  const napi_value* values_;
  const kernel::Function& function_;
  // Of all lists, end to end.
  std::vector<napi_value> row_values_;
  std::vector<Buffer> rows_;
  Buffer arrays_[kernel::kMaxArrays];
};

}  // namespace immintrin::addon
