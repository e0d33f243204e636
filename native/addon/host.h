// JavaScript's side of one call of a kernel or a compiled function: its arrays, and the function
// that runs tasks and answers polls.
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

// Whether the array still has that memory.
bool IsIntact(napi_env env, napi_value array, const Buffer& before) noexcept;

// Has `host` answer the request. Returns 0 or an exit. With kHostFailed, an exception may be on its
// way.
int32_t AskEngine(napi_env env, napi_value host, kernel::Host::Request& request) noexcept;

// The engine acts on a timeout or the end of a worker when it enters a function of JavaScript's.
// Returns 0 or kStopped.
int32_t PollEngine(napi_env env, napi_value host) noexcept;

// The memory of a function's arrays. A list's is a table with a Buffer for each row.
class CallArrays {
 public:
  // `values` must outlive it.
  CallArrays(napi_env env, const napi_value* values, const kernel::Function& function);
  CallArrays(const CallArrays&) = delete;
  CallArrays& operator=(const CallArrays&) = delete;
  ~CallArrays() = default;

  const Buffer* data() const { return arrays_; }
  bool AreIntact() const noexcept;

  // The tables, which stay where they are.
  std::vector<Buffer> TakeRows() { return std::move(rows_); }

 private:
  bool IsList(size_t index) const;
  void ReadLists();

  napi_env env_;
  const napi_value* values_;
  const kernel::Function& function_;
  // Of all lists, end to end.
  std::vector<napi_value> row_values_;
  std::vector<Buffer> rows_;
  Buffer arrays_[kernel::kMaxArrays];
};

// For a call on the JavaScript thread.
class EngineHost final : public kernel::Host {
 public:
  // `values` are the function to ask, and then the arrays. They must outlive it.
  EngineHost(napi_env env, const napi_value* values, const kernel::Function& function)
      : env_(env), host_(values[0]), arrays_(env, values + 1, function) {}
  EngineHost(const EngineHost&) = delete;
  EngineHost& operator=(const EngineHost&) = delete;
  ~EngineHost() = default;

  const Buffer* arrays() const { return arrays_.data(); }

  int32_t Ask(Request& request) noexcept override;
  int32_t Poll() noexcept override;
  bool polls_engine() const noexcept override { return true; }

 private:
  napi_env env_;
  napi_value host_;
  CallArrays arrays_;
};

}  // namespace immintrin::addon
