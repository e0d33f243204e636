#include "kernel/chain.h"

#include "kernel/links.h"

namespace immintrin::kernel {
namespace {

constexpr cpu::Features kNeeded = cpu::kAvx512f | cpu::kAvx512bw | cpu::kAvx512dq;

// Where a compiler makes calls and not jumps, each link takes some stack.
constexpr size_t kMaxSteps = 32;

// The instruction that the step asks for, if it has that many sources and all are whole registers.
const Linkable* InstructionOf(const Program& program, const Step& step) {
  const Links table = LinkTable();
  if (step.shortcut == 0 || step.shortcut > table.count) return nullptr;
  if (((kNeeded | step.intrinsic->features) & ~program.features) != 0) return nullptr;
  const Linkable& instruction = table.instructions[step.shortcut - 1];
  const Shape& shape = *step.intrinsic->shape;
  bool fits = shape.parameter_count == instruction.sources && step.bytes == kRegisterBytes;
  for (size_t i = 0; fits && i < instruction.sources; ++i) {
    fits = shape.parameters[i].bytes == kRegisterBytes;
  }
  return fits ? &instruction : nullptr;
}

}  // namespace

std::vector<std::string> ChainMnemonics() {
  const Links table = LinkTable();
  std::vector<std::string> mnemonics(table.count);
  for (size_t i = 0; i < table.count; ++i) mnemonics[i] = table.instructions[i].mnemonic;
  return mnemonics;
}

bool Chain::SamePlace(uint32_t a, uint32_t b) const {
  const Place& x = program_->places[a];
  const Place& y = program_->places[b];
  return x.space == y.space && x.offset == y.offset && x.stride == y.stride;
}

void Chain::StorePending() {
  if (pending_ != nullptr) links_.push_back({LinkTable().store, operands_ + pending_->first});
  pending_ = nullptr;
}

bool Chain::Append(const Step& step) {
  const Linkable* instruction = InstructionOf(*program_, step);
  if (instruction == nullptr || steps_ == kMaxSteps) return false;
  const uint32_t sources = step.first + 1;
  const uint32_t count = step.places - 1;

  // A result that stays in one place is a fold's state.
  const bool folds = program_->places[step.first].stride == 0;
  uint32_t state = count;
  if (folds) {
    state = count == 2 && SamePlace(step.first, sources) ? 0 : count - 1;
    if (count == 1 || !SamePlace(step.first, sources + state)) return false;
  }

  uint32_t held = count;
  for (uint32_t i = 0; i < count && steps_ != 0; ++i) {
    if (i != state && SamePlace(held_, sources + i)) held = i;
  }
  if (held != count && pending_ != nullptr && pending_->transient) pending_ = nullptr;
  StorePending();
  if (held == count) {
    held = state == 0 ? 1 : 0;
    held_ = sources + held;
    links_.push_back({LinkTable().load, operands_ + held_});
  }
  links_.push_back(
      {(folds ? instruction->folds : instruction->maps)[held], operands_ + step.first});
  if (!folds) {
    held_ = step.first;
    pending_ = &step;
  }
  ++steps_;
  return true;
}

void Chain::Close() {
  StorePending();
  links_.push_back({LinkTable().end, nullptr});
}

void Chain::Run(size_t rounds) const { LinkTable().run(links_.data(), rounds); }

}  // namespace immintrin::kernel
