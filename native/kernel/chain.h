// Chains: consecutive AVX-512 steps that hand eight vectors on in registers.
//
// An intrinsic's own loop stores each result and the next loads it again, which alone costs more
// than C needs for four instructions. In a chain each step is a small function that works on the
// eight vectors and jumps to the next, and only values that are needed again are stored.
#pragma once

#include <string>
#include <vector>

#include "kernel/program.h"

namespace immintrin::kernel {

constexpr size_t kChainRounds = 8;

// The instructions that a chain can have, in the order that Step::shortcut counts from 1.
std::vector<std::string> ChainMnemonics();

struct Link {
  static constexpr uint32_t kLoad = 4;

  void (*handler)();
  // Where the result is stored, the sources, and what is loaded first. The first and last may be
  // null.
  uint8_t* data[kLoad + 1];
};

class Chain {
 public:
  // `operands` has one for each of the program's places, and is read anew on each run.
  Chain(const Program& program, const Operand* operands)
      : program_(&program), operands_(operands) {}

  // Adds the step after the last one, or returns false if it cannot be linked.
  bool Append(const Step& step);
  void Close();

  size_t steps() const { return steps_; }

  // `rounds` is a multiple of kChainRounds, and the chain is closed.
  void Run(size_t rounds);

 private:
  static constexpr uint32_t kNothing = UINT32_MAX;

  bool SamePlace(uint32_t a, uint32_t b) const;
  void Point(uint32_t index, uint32_t place);
  void StorePending();

  const Program* program_;
  const Operand* operands_;
  std::vector<Link> links_;
  struct Moving {
    size_t link;
    uint32_t index;
    uint32_t place;
  };
  std::vector<Moving> moving_;  // the links' pointers into streams
  size_t steps_ = 0;
  uint32_t held_ = kNothing;       // the place whose value is in the registers
  const Step* pending_ = nullptr;  // the step that made it, if it is not yet stored
};

}  // namespace immintrin::kernel
