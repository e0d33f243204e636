// The block evaluator: each step's own loop, over as many iterations as stay in the L1 cache.
#pragma once

#include "kernel/program.h"

namespace immintrin::kernel {

// Runs a step that is an intrinsic, on hardware if `features` allow. There it obeys the processor's
// MXCSR, and on the model the one that is passed.
void RunCall(const Step& step, cpu::Features features, const Operand* operands, size_t count,
             uint32_t& mxcsr);

class Evaluator {
 public:
  // All three must outlive it.
  Evaluator(Program& program, uint8_t* frame, uint8_t* scratch);

  void RunSetup(uint32_t& mxcsr) const;
  void RunIterations(uint8_t* const* streams, size_t iterations, uint32_t& mxcsr);

 private:
  void Run(const Step& step, const Operand* operands, size_t count, uint32_t& mxcsr) const;
  void RunIteration(const Step& step, size_t iteration, uint32_t& mxcsr) const;

  const Program& program_;
  std::vector<Operand> operands_;  // one for each place
  std::vector<uint32_t> moving_;   // which of them are in streams
};

}  // namespace immintrin::kernel
