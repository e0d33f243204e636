#include "kernel/chain.h"

#include <algorithm>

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
  bool fits = shape.parameter_count >= instruction.sources && step.bytes == kRegisterBytes;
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

// Sets one of the last link's pointers.
void Chain::Point(uint32_t index, uint32_t place) {
  links_.back().data[index] = operands_[place].data;
  if (program_->places[place].space >= kFirstStream)
    moving_.push_back({links_.size() - 1, index, place});
}

void Chain::StorePending() {
  if (pending_ != nullptr) Point(0, pending_->first);
  pending_ = nullptr;
}

bool Chain::Append(const Step& step) {
  const Linkable* instruction = InstructionOf(*program_, step);
  if (instruction == nullptr || steps_ == kMaxSteps) return false;
  const uint32_t sources = step.first + 1;
  const uint32_t count = static_cast<uint32_t>(instruction->sources);
  const auto stride = [this](uint32_t place) { return program_->places[place].stride; };
  for (uint32_t place = step.first; place < sources + count; ++place) {
    if (stride(place) != 0 && stride(place) != kRegisterBytes) return false;
  }

  // A result that stays in one place is a fold's state.
  const bool folds = stride(step.first) == 0;
  Role roles[3] = {};
  const auto has = [&](Role role) {
    return std::find(roles, roles + count, role) != roles + count;
  };
  const auto assign = [&](uint32_t held) {
    for (uint32_t i = 0; i < count; ++i) {
      roles[i] = stride(sources + i) == 0 ? kFixed : kRow;
      if (held != kNothing && SamePlace(held, sources + i)) roles[i] = kHeld;
      if (folds && SamePlace(step.first, sources + i)) roles[i] = kState;
    }
  };
  uint32_t held = held_;
  assign(held);
  const bool loads = !has(kHeld);
  if (loads) {
    const Role* source = std::find(roles, roles + count, kRow);
    if (source == roles + count) return false;
    held = sources + static_cast<uint32_t>(source - roles);
    assign(held);
  }
  const Handler handler = instruction->choose(roles);
  if (handler == nullptr || folds != has(kState)) return false;

  if (!loads && pending_ != nullptr && pending_->transient) pending_ = nullptr;
  StorePending();
  links_.push_back({handler, {}});
  if (loads) Point(Link::kLoad, held);
  for (uint32_t i = folds ? 0 : 1; i <= count; ++i) Point(i, step.first + i);
  held_ = folds ? held : step.first;
  if (!folds) pending_ = &step;
  ++steps_;
  return true;
}

void Chain::Close() {
  StorePending();
  links_.push_back({LinkTable().end, {}});
}

void Chain::Run(size_t rounds) {
  for (const Moving& at : moving_) links_[at.link].data[at.index] = operands_[at.place].data;
  LinkTable().run(links_.data(), rounds);
}

}  // namespace immintrin::kernel
