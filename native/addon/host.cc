#include "addon/host.h"

#include <algorithm>
#include <limits>
#include <tuple>

#include "addon/arguments.h"

namespace immintrin::addon {
namespace {

bool IsIntact(napi_env env, napi_value array, const Buffer& before) {
  const View view = ViewOf(env, array);
  return view.bytes >= before.bytes && (before.bytes == 0 || view.data == before.data);
}

}  // namespace

Buffer BufferOf(napi_env env, napi_value array) {
  const View view = ViewOf(env, array);
  if (view.bytes >= kernel::kMaxArrayBytes) {
    throw Napi::RangeError::New(env, "an array must be smaller than 2^40 bytes");
  }
  return {view.data, view.bytes};
}

EngineHost::EngineHost(napi_env env, const napi_value* values, const kernel::Function& function)
    : env_(env), values_(values), function_(function) {
  const bool has_lists = !function.lists().empty();
  if (has_lists) ReadLists();
  for (size_t i = 0; i < function.array_count(); ++i) {
    if (!has_lists || !IsList(i)) arrays_[i] = BufferOf(env, values[i + 1]);
  }
}

bool EngineHost::IsList(size_t index) const {
  const std::vector<uint32_t>& lists = function_.lists();
  return std::find(lists.begin(), lists.end(), index) != lists.end();
}

// An element may be a getter, so all are fetched before any memory is looked at.
void EngineHost::ReadLists() {
  std::vector<size_t> lengths;
  for (const uint32_t list : function_.lists()) {
    uint32_t length = 0;
    Check(env_, napi_get_array_length(env_, values_[list + 1], &length));
    lengths.push_back(length);
    for (uint32_t i = 0; i < length; ++i) {
      napi_value row = nullptr;
      bool is_typed = false;
      Check(env_, napi_get_element(env_, values_[list + 1], i, &row));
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
bool EngineHost::ArraysAreIntact() const {
  for (size_t i = 0; i < function_.array_count(); ++i) {
    if (!IsList(i) && !IsIntact(env_, values_[i + 1], arrays_[i])) return false;
  }
  for (size_t i = 0; i < rows_.size(); ++i) {
    if (!IsIntact(env_, row_values_[i], rows_[i])) return false;
  }
  return true;
}

// `take` reads the answer, and says whether it could.
template <class Take>
int32_t EngineHost::Ask(const Request& request, Take take) const noexcept {
  napi_handle_scope scope = nullptr;
  bool answered = napi_open_handle_scope(env_, &scope) == napi_ok;
  bool intact = true;
  if (answered) {
    napi_value arguments[4] = {};
    napi_value result = nullptr;
    answered = napi_create_int64(env_, request.task, &arguments[0]) == napi_ok;
    for (size_t i = 0; answered && i < 3; ++i) {
      answered = napi_create_double(env_, request.operands[i], &arguments[i + 1]) == napi_ok;
    }
    answered = answered &&
               napi_call_function(env_, values_[0], values_[0], 4, arguments, &result) == napi_ok &&
               take(result);
    try {
      intact = !answered || request.task < 0 || ArraysAreIntact();
    } catch (const std::exception&) {
      intact = false;
    }
    answered = napi_close_handle_scope(env_, scope) == napi_ok && answered;
  }
  if (answered) return intact ? 0 : kernel::kArrayChanged;
  // This is refused, as it should be, if the host has thrown or the thread is being stopped.
  std::ignore = napi_throw_error(env_, nullptr, "a compiled function got no answer from its host");
  return kernel::kHostFailed;
}

int32_t EngineHost::AskForNumber(const Request& request, double& answer) const noexcept {
  return Ask(request, [&](napi_value result) {
    const napi_status status = napi_get_value_double(env_, result, &answer);
    if (status == napi_number_expected) answer = std::numeric_limits<double>::quiet_NaN();
    return status == napi_ok || status == napi_number_expected;
  });
}

int32_t EngineHost::AskForArray(const Request& request, uint8_t*& answer) const noexcept {
  return Ask(request, [&](napi_value result) {
    void* data = nullptr;
    const napi_status status =
        napi_get_typedarray_info(env_, result, nullptr, nullptr, &data, nullptr, nullptr);
    answer = static_cast<uint8_t*>(data);
    return status == napi_ok;
  });
}

}  // namespace immintrin::addon
