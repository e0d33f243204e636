// The table of intrinsics, which generated code fills from the catalog.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cpu/features.h"

namespace immintrin {

namespace model {
struct Call;
}

constexpr size_t kRegisterBytes = 64;
constexpr size_t kMaxParameters = 64;  // _mm512_set_epi8
constexpr int8_t kAbsent = -1;

// Where a loop finds one operand, and how far it steps each time round. No alignment is needed.
// A value has the bytes of its C type, a pointer is a uint8_t*, and an immediate is a uint32_t
// that is read once, before the first round.
struct Operand {
  uint8_t* data;
  ptrdiff_t stride;
};

// Operand 0 receives the results; the parameters follow in C's order. Each round reads all of its
// operands before it writes, so a result may replace a source. A loop trusts its immediates and
// pointers: see call.h for the checks.
using Loop = void (*)(const Operand* operands, size_t count);

struct Parameter {
  enum Kind : uint8_t { kValue, kPointer, kImmediate };
  Kind kind;
  uint8_t bytes;
  // Immediates only: the largest value, a bit for each smaller one that is not allowed, and the
  // place in the instruction's byte.
  uint8_t largest;
  uint16_t holes;
  uint8_t shift;
};

// As MemoryAccess in types/catalog.d.ts.
struct MemoryAccess {
  uint8_t elements;
  uint8_t element_bytes;
  bool writes;
  bool aligned;
  bool packed;
  int8_t signs;
  int8_t index;
  uint8_t index_bytes;
};

// What shared code does around a family's model. Each int8_t is a parameter's index, or kAbsent.
struct Shape {
  const Parameter* parameters;
  const uint8_t* sources;  // the parameters that the model takes, in its order
  const MemoryAccess* memory;
  uint8_t parameter_count;
  uint8_t source_count;
  uint8_t result_bytes;
  uint8_t lanes;
  uint8_t blend_bytes;  // a result lane's size if the write mask is to be applied, else 0
  int8_t mask;
  int8_t merge;
  int8_t base;  // what the result starts as
  int8_t rounding;
  bool has_immediates;
  uint8_t constant;  // the fixed part of the instruction's immediate
  bool mxcsr;
  bool control;
};

struct Intrinsic {
  Loop hardware;  // null off x86; call it only if the CPU has `features`
  void (*model)(model::Call&);
  const Shape* shape;
  cpu::Features features;
};

extern const Intrinsic kIntrinsics[];
extern const size_t kIntrinsicCount;

}  // namespace immintrin
