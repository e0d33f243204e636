// The common operations in the host's own arithmetic, for steps that would otherwise run
// on the model. That makes each float from integers, at about twenty times the cost.
#pragma once

#include <string>
#include <vector>

#include "kernel/program.h"

namespace immintrin::kernel {

// Each loop's family or meaning in the catalog, with any lane, in the order that Step::shortcut
// counts from 1.
std::vector<std::string> PortableNames();

// As RunModel, with the same bits and flags, through the step's shortcut wherever that is exact.
void RunPortable(const Step& step, const Operand* operands, size_t count, uint32_t& mxcsr);

}  // namespace immintrin::kernel
