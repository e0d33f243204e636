#include "kernel/machine.h"

#include <cstring>
#include <stdexcept>
#include <utility>

#include "cpu/mxcsr.h"
#include "rng/window.h"

namespace immintrin::kernel {
namespace {

constexpr ptrdiff_t kCallbackAt = -8;
constexpr ptrdiff_t kContextAt = -16;
constexpr ptrdiff_t kFirstArrayAt = -32;
constexpr size_t kArrayBytes = 16;
constexpr int32_t kHostStep = -1;
constexpr size_t kRequestAt = 16;

size_t BytesBelowFrame(size_t arrays) {
  return kRegisterBytes * (kArrayBytes * (arrays + 1) / kRegisterBytes + 1);
}

void Put(uint8_t* place, uint64_t word) { std::memcpy(place, &word, sizeof word); }

template <class T>
[[maybe_unused]] T Get(const uint8_t* place) {
  T value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

}  // namespace

// An instruction may read a whole register's worth from a smaller slot, so the frame has room to
// spare at its end.
Machine::Machine(Program program, size_t arrays, std::shared_ptr<AlignedBytes> scratch,
                 std::unique_ptr<MachineCode> code)
    : program_(std::move(program)),
      scratch_(std::move(scratch)),
      code_(std::move(code)),
      memory_(BytesBelowFrame(arrays) + sizeof(uint32_t) * program_.frame.size() + kRegisterBytes),
      frame_(memory_.data() + BytesBelowFrame(arrays)),
      evaluator_(program_, frame_, scratch_->data()) {
  const std::vector<uint32_t> image = std::move(program_.frame);
  std::memcpy(frame_, image.data(), sizeof(uint32_t) * image.size());
  Put(frame_ + kCallbackAt, reinterpret_cast<uintptr_t>(&Callback));
  Put(frame_ + kContextAt, reinterpret_cast<uintptr_t>(this));
}

size_t Machine::Footprint() const {
  const size_t places = program_.places.size() * (sizeof(Place) + sizeof(Operand) + sizeof(Step));
  return sizeof *this + memory_.size() + places + (code_ ? code_->size() : 0);
}

uint32_t Machine::Receive(const Buffer& exchange) {
  if (exchange.bytes < program_.exchange_bytes) {
    throw std::invalid_argument("the exchange is too small for this program");
  }
  std::memcpy(frame_, exchange.data, program_.exchange_bytes);
  uint32_t mxcsr = 0;
  std::memcpy(&mxcsr, frame_ + kMxcsrAt, sizeof mxcsr);
  if (!cpu::IsSafeMxcsr(mxcsr)) throw std::invalid_argument("MXCSR has an exception unmasked");
  return mxcsr;
}

void Machine::SetArray(size_t index, const Buffer& array) {
  uint8_t* place = frame_ + kFirstArrayAt - kArrayBytes * index;
  Put(place, reinterpret_cast<uintptr_t>(array.data));
  Put(place + sizeof(uint64_t), array.bytes);
}

void Machine::Callback(Machine* machine, int32_t step) { RunStep(machine, step); }

void Machine::RunStep([[maybe_unused]] Machine* machine, [[maybe_unused]] int32_t step) noexcept {
#if IMMINTRIN_X86
  const uint32_t before = cpu::ReadMxcsr();
  if (step < 0) {
    uint8_t* const request = machine->frame_ + kRequestAt;
    if (step == kHostStep) {
      const double answer = machine->host_->Ask(Get<Host::Request>(request));
      std::memcpy(request, &answer, sizeof answer);
    } else {
      Put(request, reinterpret_cast<uintptr_t>(rng::Draw(Get<rng::DrawRequest>(request))));
    }
    cpu::WriteMxcsr(before);
    return;
  }
  // The model raises its flags in a variable, and the hardware in the register.
  uint32_t modelled = before;
  machine->evaluator_.RunSetupStep(step, modelled);
  if (modelled != before) cpu::WriteMxcsr(modelled);
#endif
}

}  // namespace immintrin::kernel
