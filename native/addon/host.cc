#include "addon/host.h"

#include <algorithm>
#include <limits>
#include <tuple>

#include "addon/arguments.h"

namespace immintrin::addon {
namespace {

// The tasks of lib/compiler/ir/routines.ts that reach none of the user's code.
constexpr int64_t kPower = -1;
constexpr int64_t kPoll = -2;

// Null stands for an error that JavaScript has kept. Says whether the answer could be read.
bool Take(napi_env env, napi_value result, kernel::Host::Request& request, int32_t& exit) {
  void* data = nullptr;
  const napi_status status =
      request.wants_array
          ? napi_get_typedarray_info(env, result, nullptr, nullptr, &data, nullptr, nullptr)
          : napi_get_value_double(env, result, &request.number);
  request.array = static_cast<uint8_t*>(data);
  if (status == napi_ok) return true;
  napi_valuetype type = napi_undefined;
  if (napi_typeof(env, result, &type) != napi_ok) return false;
  if (type == napi_null) exit = kernel::kTaskFailed - static_cast<int32_t>(request.lane);
  request.number = std::numeric_limits<double>::quiet_NaN();
  return type == napi_null || !request.wants_array;
}

}  // namespace

Buffer BufferOf(napi_env env, napi_value array) {
  const View view = ViewOf(env, array);
  if (view.bytes >= kernel::kMaxArrayBytes) {
    throw Napi::RangeError::New(env, "an array must be smaller than 2^40 bytes");
  }
  return {view.data, view.bytes};
}

bool IsIntact(napi_env env, napi_value array, const Buffer& before) noexcept try {
  const View view = ViewOf(env, array);
  return view.bytes >= before.bytes && (before.bytes == 0 || view.data == before.data);
} catch (const std::exception&) {
  return false;
}

int32_t AskEngine(napi_env env, napi_value host, kernel::Host::Request& request) noexcept {
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(env, &scope) != napi_ok) return kernel::kHostFailed;
  napi_value arguments[5] = {};
  napi_value result = nullptr;
  int32_t exit = 0;
  bool answered = napi_create_int64(env, request.task, &arguments[0]) == napi_ok &&
                  napi_create_uint32(env, request.lane, &arguments[4]) == napi_ok;
  for (size_t i = 0; answered && i < 3; ++i) {
    answered = napi_create_double(env, request.operands[i], &arguments[i + 1]) == napi_ok;
  }
  const size_t count = request.lane == 0 ? 4 : 5;
  answered = answered &&
             napi_call_function(env, host, host, count, arguments, &result) == napi_ok &&
             Take(env, result, request, exit);
  return napi_close_handle_scope(env, scope) == napi_ok && answered ? exit : kernel::kHostFailed;
}

int32_t PollEngine(napi_env env, napi_value host) noexcept {
  kernel::Host::Request request{kPoll, {}, false};
  return AskEngine(env, host, request) == 0 ? 0 : kernel::kStopped;
}

CallArrays::CallArrays(napi_env env, const napi_value* values, const kernel::Function& function)
    : env_(env), values_(values), function_(function) {
  const bool has_lists = !function.lists().empty();
  if (has_lists) ReadLists();
  for (size_t i = 0; i < function.array_count(); ++i) {
    if (!has_lists || !IsList(i)) arrays_[i] = BufferOf(env, values[i]);
  }
}

bool CallArrays::IsList(size_t index) const {
  const std::vector<uint32_t>& lists = function_.lists();
  return std::find(lists.begin(), lists.end(), index) != lists.end();
}

// An element may be a getter, so all are fetched before any memory is looked at.
void CallArrays::ReadLists() {
  std::vector<size_t> lengths;
  for (const uint32_t list : function_.lists()) {
    uint32_t length = 0;
    Check(env_, napi_get_array_length(env_, values_[list], &length));
    lengths.push_back(length);
    for (uint32_t i = 0; i < length; ++i) {
      napi_value row = nullptr;
      bool is_typed = false;
      Check(env_, napi_get_element(env_, values_[list], i, &row));
      Check(env_, napi_is_typedarray(env_, row, &is_typed));
      if (!is_typed) throw Napi::TypeError::New(env_, "expected a typed array");
      row_values_.push_back(row);
    }
  }
  rows_.reserve(row_values_.size());
  for (napi_value row : row_values_) rows_.push_back(BufferOf(env_, row));
  Buffer* next = rows_.data();
  for (size_t i = 0; i < lengths.size(); next += lengths[i++]) {
    arrays_[function_.lists()[i]] = {reinterpret_cast<uint8_t*>(next), sizeof *next * lengths[i]};
  }
}

// A task may reach the user's code, through a getter in a list of weights for one.
bool CallArrays::AreIntact() const noexcept {
  for (size_t i = 0; i < function_.array_count(); ++i) {
    if (!IsList(i) && !IsIntact(env_, values_[i], arrays_[i])) return false;
  }
  for (size_t i = 0; i < rows_.size(); ++i) {
    if (!IsIntact(env_, row_values_[i], rows_[i])) return false;
  }
  return true;
}

int32_t EngineHost::Ask(Request& request) noexcept {
  const int32_t exit = AskEngine(env_, host_, request);
  if (exit != kernel::kHostFailed) {
    // Other lanes go on after a task that has failed.
    return request.task == kPower || arrays_.AreIntact() ? exit : kernel::kArrayChanged;
  }
  // This is refused, as it should be, if the host has thrown or the thread is being stopped.
  std::ignore = napi_throw_error(env_, nullptr, "a compiled function got no answer from its host");
  return exit;
}

// A debugger may run any JavaScript during a poll.
int32_t EngineHost::Poll() noexcept {
  const int32_t exit = PollEngine(env_, host_);
  return exit != 0 || arrays_.AreIntact() ? exit : kernel::kArrayChanged;
}

}  // namespace immintrin::addon
