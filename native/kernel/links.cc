#include "kernel/links.h"

#include <cstring>
#include <iterator>

#include "cpu/region.h"

#if IMMINTRIN_X86

// Each has the intrinsic's parameters as its sources, in their order.
// clang-format off
#define IMMINTRIN_FLOATS(X, stem) X(stem##ps) X(stem##pd)
#define IMMINTRIN_LONGS(X, stem) X(stem##d) X(stem##q)
#define IMMINTRIN_SHORTS(X, stem) X(stem##b) X(stem##w)
#define IMMINTRIN_INSTRUCTIONS(ONE, TWO, FUSED) \
  IMMINTRIN_FLOATS(ONE, vsqrt) IMMINTRIN_FLOATS(ONE, vgetexp) IMMINTRIN_FLOATS(ONE, vrcp14) \
  IMMINTRIN_FLOATS(ONE, vrsqrt14) ONE(vcvtdq2ps) ONE(vcvtps2dq) ONE(vcvttps2dq) \
  IMMINTRIN_FLOATS(TWO, vadd) IMMINTRIN_FLOATS(TWO, vsub) IMMINTRIN_FLOATS(TWO, vmul) \
  IMMINTRIN_FLOATS(TWO, vdiv) IMMINTRIN_FLOATS(TWO, vmin) IMMINTRIN_FLOATS(TWO, vmax) \
  IMMINTRIN_FLOATS(TWO, vscalef) \
  IMMINTRIN_LONGS(TWO, vpadd) IMMINTRIN_SHORTS(TWO, vpadd) IMMINTRIN_SHORTS(TWO, vpaddus) \
  IMMINTRIN_LONGS(TWO, vpsub) IMMINTRIN_SHORTS(TWO, vpsub) IMMINTRIN_SHORTS(TWO, vpsubus) \
  IMMINTRIN_LONGS(TWO, vpmull) TWO(vpmullw) TWO(vpmuludq) TWO(vpmaddwd) TWO(vpsadbw) \
  IMMINTRIN_LONGS(TWO, vpsllv) IMMINTRIN_LONGS(TWO, vpsrlv) IMMINTRIN_LONGS(TWO, vpsrav) \
  IMMINTRIN_LONGS(TWO, vprolv) TWO(vpminsd) TWO(vpmaxsd) TWO(vpshufb) \
  TWO(vpandd) TWO(vpandnd) TWO(vpord) TWO(vpxord) \
  IMMINTRIN_FLOATS(FUSED, vfmadd132) IMMINTRIN_FLOATS(FUSED, vfmsub132) \
  IMMINTRIN_FLOATS(FUSED, vfnmadd132)
// clang-format on

IMMINTRIN_BEGIN_TARGET("avx512f,avx512bw,avx512dq")

namespace immintrin::kernel {
namespace {

typedef float Vector __attribute__((vector_size(64)));

// System V passes eight vectors in registers, where Windows would pass them in memory.
#define IMMINTRIN_LINK __attribute__((sysv_abi))
#define IMMINTRIN_HELD \
  Vector v0, Vector v1, Vector v2, Vector v3, Vector v4, Vector v5, Vector v6, Vector v7
#define IMMINTRIN_EACH(action) \
  action(v0), action(v1), action(v2), action(v3), action(v4), action(v5), action(v6), action(v7)
#define IMMINTRIN_NEXT \
  reinterpret_cast<Function>(link[1].handler)(link + 1, round, v0, v1, v2, v3, v4, v5, v6, v7)

using Function = void(IMMINTRIN_LINK*)(const Link*, size_t, IMMINTRIN_HELD);

// Assembly keeps the order of the operands, which decides between NaNs.
#define IMMINTRIN_DEFINE(name, sources, ...)                               \
  struct name {                                                            \
    static constexpr int kSources = sources;                               \
    static IMMINTRIN_INLINE void Apply(Vector& r, const Vector& a,         \
                                       [[maybe_unused]] const Vector& b,   \
                                       [[maybe_unused]] const Vector& c) { \
      asm volatile(#name __VA_ARGS__);                                     \
    }                                                                      \
  };
#define IMMINTRIN_ONE(name) IMMINTRIN_DEFINE(name, 1, " %1, %0" : "=v"(r) : "v"(a))
#define IMMINTRIN_TWO(name) IMMINTRIN_DEFINE(name, 2, " %2, %1, %0" : "=v"(r) : "v"(a), "v"(b))
#define IMMINTRIN_FUSED(name) \
  IMMINTRIN_DEFINE(name, 3, " %2, %3, %0" : "=v"(r) : "0"(a), "v"(b), "v"(c))
IMMINTRIN_INSTRUCTIONS(IMMINTRIN_ONE, IMMINTRIN_TWO, IMMINTRIN_FUSED)

// Walks an operand from a round on.
struct Cursor {
  IMMINTRIN_INLINE Cursor(const Operand& operand, size_t round)
      : data(operand.data + operand.stride * round), stride(operand.stride) {}

  IMMINTRIN_INLINE void Load(Vector& value) {
    std::memcpy(&value, data, sizeof value);
    data += stride;
  }
  IMMINTRIN_INLINE void Store(const Vector& value) {
    std::memcpy(data, &value, sizeof value);
    data += stride;
  }

  uint8_t* data;
  ptrdiff_t stride;
};

// The source `kHeld` comes in the registers. With a `kState`, that source is the result as well.
template <class Instruction, int kHeld, int kState>
struct Worker {
  static constexpr bool InMemory(int source) {
    return source < Instruction::kSources && source != kHeld && source != kState;
  }

  IMMINTRIN_INLINE Worker(const Operand* operands, size_t round)
      : a(operands[InMemory(0) ? 1 : 0], round),
        b(operands[InMemory(1) ? 2 : 0], round),
        c(operands[InMemory(2) ? 3 : 0], round) {}

  IMMINTRIN_INLINE void operator()(Vector& held, Vector& result) {
    Vector x = kState == 0 ? result : held;
    Vector y = kState == 1 ? result : held;
    Vector z = kState == 2 ? result : held;
    if constexpr (InMemory(0)) a.Load(x);
    if constexpr (InMemory(1)) b.Load(y);
    if constexpr (InMemory(2)) c.Load(z);
    Instruction::Apply(result, x, y, z);
  }

  Cursor a, b, c;
};

template <class Instruction, int kHeld>
IMMINTRIN_LINK void Map(const Link* link, size_t round, IMMINTRIN_HELD) {
  Worker<Instruction, kHeld, -1> work(link->operands, round);
#define IMMINTRIN_MAP(v) work(v, v)
  IMMINTRIN_EACH(IMMINTRIN_MAP);
  IMMINTRIN_NEXT;
}

template <class Instruction, int kHeld>
IMMINTRIN_LINK void Fold(const Link* link, size_t round, IMMINTRIN_HELD) {
  Worker<Instruction, kHeld, Instruction::kSources == 3 ? 2 : 1 - kHeld> work(link->operands,
                                                                              round);
  Cursor home(link->operands[0], 0);
  Vector state;
  home.Load(state);
#define IMMINTRIN_FOLD(v) work(v, state)
  IMMINTRIN_EACH(IMMINTRIN_FOLD);
  home.Store(state);
  IMMINTRIN_NEXT;
}

IMMINTRIN_LINK void Load(const Link* link, size_t round, IMMINTRIN_HELD) {
  Cursor source(*link->operands, round);
  IMMINTRIN_EACH(source.Load);
  IMMINTRIN_NEXT;
}

IMMINTRIN_LINK void Store(const Link* link, size_t round, IMMINTRIN_HELD) {
  Cursor target(*link->operands, round);
  IMMINTRIN_EACH(target.Store);
  IMMINTRIN_NEXT;
}

IMMINTRIN_LINK void End(const Link*, size_t, Vector, Vector, Vector, Vector, Vector, Vector, Vector,
                        Vector) {}

void RunLinks(const Link* first, size_t rounds) {
  const auto start = reinterpret_cast<Function>(first->handler);
  const Vector z = {};
  for (size_t round = 0; round < rounds; round += kChainRounds)
    start(first, round, z, z, z, z, z, z, z, z);
  // Compilers leave this out after a call that takes wide vectors.
  __builtin_ia32_vzeroupper();
}

}  // namespace
}  // namespace immintrin::kernel

IMMINTRIN_END_TARGET

namespace immintrin::kernel {

#define IMMINTRIN_AS(...) reinterpret_cast<Handler>(static_cast<Function>(__VA_ARGS__))
#define IMMINTRIN_BOTH(kind, name) IMMINTRIN_AS(kind<name, 0>), IMMINTRIN_AS(kind<name, 1>)
#define IMMINTRIN_ONE_ROW(name) {#name, 1, {IMMINTRIN_AS(Map<name, 0>)}, {}},
#define IMMINTRIN_TWO_ROW(name) \
  {#name, 2, {IMMINTRIN_BOTH(Map, name)}, {IMMINTRIN_BOTH(Fold, name)}},
#define IMMINTRIN_FUSED_ROW(name) \
  {#name, 3, {IMMINTRIN_BOTH(Map, name), IMMINTRIN_AS(Map<name, 2>)}, {IMMINTRIN_BOTH(Fold, name)}},

Links LinkTable() {
  static const Linkable kInstructions[] = {
      IMMINTRIN_INSTRUCTIONS(IMMINTRIN_ONE_ROW, IMMINTRIN_TWO_ROW, IMMINTRIN_FUSED_ROW)};
  return {kInstructions,       std::size(kInstructions), IMMINTRIN_AS(Load),
          IMMINTRIN_AS(Store), IMMINTRIN_AS(End),        RunLinks};
}

}  // namespace immintrin::kernel

#else

immintrin::kernel::Links immintrin::kernel::LinkTable() { return {}; }

#endif
