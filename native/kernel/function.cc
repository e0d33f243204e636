#include "kernel/function.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <stdexcept>

#include "cpu/mxcsr.h"
#include "kernel/program.h"
#include "kernel/words.h"

namespace immintrin::kernel {

Function::Function(const std::vector<uint32_t>& description, std::unique_ptr<MachineCode> code)
    : code_(std::move(code)) {
  WordReader reader(description);
  needs_.features = reader.Features();
  needs_.arrays = reader.Word(kMaxArrays);
  needs_.stack_bytes = reader.Word();
  const size_t bytes = needs_.context_bytes = reader.Word();
  exchange_bytes_ = reader.Word(std::min(kMaxExchangeBytes, bytes));
  Require(exchange_bytes_ >= kMxcsrAt + sizeof(uint32_t), "the exchange is too small");
  results_at_ = reader.Word(bytes);
  result_bytes_ = reader.Word(std::min(kMaxExchangeBytes, bytes - results_at_));
  lists_ = reader.Words(needs_.arrays);
  for (const uint32_t list : lists_) Require(list < needs_.arrays, "a list is no array");
  while (reader.left() != 0) {
    const uint32_t offset = reader.Word(bytes);
    initial_.emplace_back(offset, reader.Word());
  }
}

size_t Function::ExchangeBytes() const {
  return std::max(exchange_bytes_, offsetof(Frame, result) + result_bytes_);
}

// Returns MXCSR.
inline uint32_t Function::Fill(const Activation& call, const Buffer& exchange,
                               const Buffer* arrays) const {
  for (const auto& [offset, word] : initial_) call.Write(offset, word);
  const uint32_t mxcsr = Receive(exchange, exchange_bytes_, call.origin());
  for (size_t i = 0; i < needs_.arrays; ++i) call.SetArray(i, arrays[i]);
  return mxcsr;
}

Function::Exit Function::Run(const Activation& call, const Buffer& exchange,
                             const Buffer* arrays) const {
  if (exchange.bytes < offsetof(Frame, result) + result_bytes_) {
    throw std::invalid_argument("the exchange is too small for this function's results");
  }
  if (!call.has_room()) return {kStackOverflow, 0};
  const uint32_t before = Fill(call, exchange, arrays);
  uint32_t mxcsr = before;
  int32_t exit = 0;
  {
    const cpu::MxcsrScope scope(mxcsr);
    exit = call.Run(*code_);
  }
  // A call that is stopped had no chance to put back a mode that it had set.
  return {exit, exit == kStopped ? before : mxcsr};
}

int32_t Function::Probe(CallStack& stack, const Buffer& exchange, const Buffer* arrays,
                        Host& host) const {
  const Activation call(stack, needs_, &host, this);
  if (!call.has_room()) return kStackOverflow;
  uint32_t mxcsr = Fill(call, exchange, arrays);
  call.context().stop = kProbed;
  const cpu::MxcsrScope scope(mxcsr);
  return call.Enter(*code_);
}

void Function::Deliver(const Activation& call, const Exit& exit, const Buffer& exchange) const {
  std::memcpy(exchange.data + offsetof(Frame, id), &exit.code, sizeof exit.code);
  if (!call.has_room()) return;
  std::memcpy(exchange.data + kMxcsrAt, &exit.mxcsr, sizeof exit.mxcsr);
  if (exit.code < 0 || result_bytes_ == 0) return;
  std::memcpy(exchange.data + offsetof(Frame, result), call.origin() + results_at_, result_bytes_);
}

}  // namespace immintrin::kernel
