#include "kernel/function.h"

#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "cpu/mxcsr.h"

namespace immintrin::kernel {
namespace {

Program Checked(Program program, const Function::Layout& layout) {
  if (layout.results_at + layout.result_bytes > sizeof(uint32_t) * program.frame.size()) {
    throw std::invalid_argument("a function's results lie outside its frame");
  }
  if (program.scratch_bytes != 0) throw std::invalid_argument("a function has no blocks");
  return program;
}

}  // namespace

Function::Function(Program program, const Layout& layout, std::unique_ptr<MachineCode> code)
    : Machine(Checked(std::move(program), layout), layout.arrays, std::make_shared<AlignedBytes>(0),
              std::move(code)),
      layout_(layout) {}

Function::Exit Function::Call(const Buffer& exchange, const Buffer* arrays, const Host& host) {
  if (exchange.bytes < offsetof(Frame, result) + layout_.result_bytes) {
    throw std::invalid_argument("the exchange is too small for this function's results");
  }
  uint32_t mxcsr = Receive(exchange);
  for (size_t i = 0; i < layout_.arrays; ++i) SetArray(i, arrays[i]);
  host_ = &host;
  uint32_t exit = 0;
  {
    const cpu::MxcsrScope scope(mxcsr);
    exit = code_->Call(frame_);
  }
  host_ = nullptr;
  return {exit, mxcsr};
}

void Function::Deliver(const Exit& exit, const Buffer& exchange) const {
  std::memcpy(exchange.data + offsetof(Frame, id), &exit.code, sizeof exit.code);
  std::memcpy(exchange.data + kMxcsrAt, &exit.mxcsr, sizeof exit.mxcsr);
  std::memcpy(exchange.data + offsetof(Frame, result), frame_ + layout_.results_at,
              layout_.result_bytes);
}

}  // namespace immintrin::kernel
