// The block evaluator: each step's own loop, over as many rounds as stay in the L1 cache.
#pragma once

#include "kernel/program.h"

namespace immintrin::kernel {

// Steps on hardware obey the processor's MXCSR, and those on the model the one that is passed.
class Evaluator {
 public:
  // All three must outlive it.
  Evaluator(Program& program, uint8_t* frame, uint8_t* scratch);

  void RunSetup(uint32_t& mxcsr) const;
  void RunSetupStep(size_t index, uint32_t& mxcsr) const;
  void RunRounds(uint8_t* const* streams, size_t rounds, uint32_t& mxcsr);

 private:
  void Run(const Step& step, const Operand* operands, size_t count, uint32_t& mxcsr) const;
  void RunRound(const Step& step, size_t round, uint32_t& mxcsr) const;

  const Program& program_;
  std::vector<Operand> operands_;  // one for each place
  std::vector<uint32_t> moving_;   // which of them are in streams
};

}  // namespace immintrin::kernel
