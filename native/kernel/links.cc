#include "kernel/links.h"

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

namespace immintrin::loops::avx512bw_avx512dq {
namespace {

using namespace kernel;

typedef float Vector __attribute__((vector_size(64)));
typedef float Unaligned __attribute__((vector_size(64), aligned(1), may_alias));

// System V passes eight vectors in registers, where Windows would pass them in memory.
#define IMMINTRIN_LINK __attribute__((sysv_abi))
#define IMMINTRIN_HELD \
  Vector v0, Vector v1, Vector v2, Vector v3, Vector v4, Vector v5, Vector v6, Vector v7
#define IMMINTRIN_EACH(action) \
  action(0, v0);               \
  action(1, v1);               \
  action(2, v2);               \
  action(3, v3);               \
  action(4, v4);               \
  action(5, v5);               \
  action(6, v6);               \
  action(7, v7)
#define IMMINTRIN_NEXT \
  reinterpret_cast<Function>(link[1].handler)(link + 1, at, v0, v1, v2, v3, v4, v5, v6, v7)

// The second argument is how many bytes into each row the eight vectors are.
using Function = void(IMMINTRIN_LINK*)(const Link*, size_t, IMMINTRIN_HELD);

// Given the choice, clang always takes memory.
#if defined(__clang__)
#define IMMINTRIN_LAST "v"
#else
#define IMMINTRIN_LAST "vm"
#endif

// Assembly keeps the order of the operands, which decides between NaNs.
#define IMMINTRIN_DEFINE(name, sources, ...)                                  \
  struct name {                                                               \
    static constexpr int kSources = sources;                                  \
    static IMMINTRIN_INLINE Vector Apply(Vector a, [[maybe_unused]] Vector b, \
                                         [[maybe_unused]] Vector c) {         \
      Vector r;                                                               \
      asm volatile(__VA_ARGS__);                                              \
      return r;                                                               \
    }                                                                         \
  };
#define IMMINTRIN_ONE(name) IMMINTRIN_DEFINE(name, 1, #name " %1, %0" : "=v"(r) : "v"(a))
#define IMMINTRIN_TWO(name) \
  IMMINTRIN_DEFINE(name, 2, #name " %2, %1, %0" : "=v"(r) : "v"(a), IMMINTRIN_LAST(b))
#define IMMINTRIN_FUSED(name) \
  IMMINTRIN_DEFINE(name, 3, #name " %2, %3, %0" : "=v"(r) : "0"(a), IMMINTRIN_LAST(b), "v"(c))
IMMINTRIN_INSTRUCTIONS(IMMINTRIN_ONE, IMMINTRIN_TWO, IMMINTRIN_FUSED)

// getmant has so few immediates that each can be an instruction of its own.
#define IMMINTRIN_GETMANTS(X, name) \
  X(name, 0)                        \
  X(name, 1)                        \
  X(name, 2)                        \
  X(name, 3)                        \
  X(name, 4) X(name, 5) X(name, 6) X(name, 7) X(name, 8) X(name, 9) X(name, 10) X(name, 11)
#define IMMINTRIN_WITH(name, byte) \
  IMMINTRIN_DEFINE(name##_##byte, 1, #name " $" #byte ", %1, %0" : "=v"(r) : "v"(a))
IMMINTRIN_GETMANTS(IMMINTRIN_WITH, vgetmantps)
IMMINTRIN_GETMANTS(IMMINTRIN_WITH, vgetmantpd)

IMMINTRIN_INLINE Vector Read(const uint8_t* at) { return *reinterpret_cast<const Unaligned*>(at); }
IMMINTRIN_INLINE void Write(uint8_t* at, Vector value) {
  *reinterpret_cast<Unaligned*>(at) = value;
}

template <Role kRole>
struct Source {
  IMMINTRIN_INLINE Source(const Link* link, int index, size_t at) {
    if constexpr (kRole == kFixed) fixed = Read(link->data[index]);
    if constexpr (kRole == kRow) row = link->data[index] + at;
  }

  IMMINTRIN_INLINE Vector At(size_t i, Vector held, Vector state) const {
    if constexpr (kRole == kRow) return Read(row + i * sizeof(Vector));
    if constexpr (kRole == kFixed) return fixed;
    return kRole == kHeld ? held : state;
  }

  Vector fixed = {};
  const uint8_t* row = nullptr;
};

// With a state among its sources, it updates that and leaves the registers as they are.
template <class Instruction, Role kA, Role kB = kHeld, Role kC = kHeld>
IMMINTRIN_LINK void Work(const Link* link, size_t at, IMMINTRIN_HELD) {
  constexpr bool kFolds = kA == kState || kB == kState || kC == kState;
  if (link->data[Link::kLoad] != nullptr) {
    const uint8_t* row = link->data[Link::kLoad] + at;
#define IMMINTRIN_LOAD(i, v) (v) = Read(row + (i) * sizeof(Vector))
    IMMINTRIN_EACH(IMMINTRIN_LOAD);
  }
  const Source<kA> a(link, 1, at);
  const Source<kB> b(link, 2, at);
  const Source<kC> c(link, 3, at);
  Vector state = {};
  if constexpr (kFolds) state = Read(link->data[0]);
#define IMMINTRIN_WORK(i, v) \
  (kFolds ? state : (v)) =   \
      Instruction::Apply(a.At(i, v, state), b.At(i, v, state), c.At(i, v, state))
  IMMINTRIN_EACH(IMMINTRIN_WORK);
  if constexpr (kFolds) {
    Write(link->data[0], state);
  } else if (link->data[0] != nullptr) {
    uint8_t* row = link->data[0] + at;
#define IMMINTRIN_STORE(i, v) Write(row + (i) * sizeof(Vector), v)
    IMMINTRIN_EACH(IMMINTRIN_STORE);
  }
  IMMINTRIN_NEXT;
}

IMMINTRIN_LINK void End(const Link*, size_t, Vector, Vector, Vector, Vector, Vector, Vector, Vector,
                        Vector) {}

void RunLinks(const Link* first, size_t rounds) {
  const auto start = reinterpret_cast<Function>(first->handler);
  const Vector z = {};
  for (size_t round = 0; round < rounds; round += kChainRounds)
    start(first, round * sizeof(Vector), z, z, z, z, z, z, z, z);
  // Compilers leave this out after a call that takes wide vectors.
  __builtin_ia32_vzeroupper();
}

}  // namespace
}  // namespace immintrin::loops::avx512bw_avx512dq

IMMINTRIN_END_TARGET

namespace immintrin::kernel {

namespace {

using namespace loops::avx512bw_avx512dq;

Handler Erase(Function function) { return reinterpret_cast<Handler>(function); }

template <class Instruction, Role... kRoles>
Handler Choose(const Role* roles) {
  constexpr int kChosen = sizeof...(kRoles);
  if constexpr (kChosen == Instruction::kSources) {
    constexpr int kHelds = ((kRoles == kHeld) + ...);
    constexpr Role kList[] = {kRoles...};
    constexpr bool kFolds = ((kRoles == kState) + ...) != 0;
    constexpr bool kLastIsState = kList[kChosen - 1] == kState && ((kRoles == kState) + ...) == 1;
    if constexpr (kHelds != 0 && (!kFolds || kChosen == 2 || kLastIsState)) {
      return Erase(Work<Instruction, kRoles...>);
    }
    return nullptr;
  } else {
    if (roles[kChosen] == kHeld) return Choose<Instruction, kRoles..., kHeld>(roles);
    if (roles[kChosen] == kState) return Choose<Instruction, kRoles..., kState>(roles);
    if (roles[kChosen] == kFixed) return Choose<Instruction, kRoles..., kFixed>(roles);
    return Choose<Instruction, kRoles..., kRow>(roles);
  }
}

#define IMMINTRIN_ROW(name) {#name, name::kSources, Choose<name>},
#define IMMINTRIN_ROW_WITH(name, byte) IMMINTRIN_ROW(name##_##byte)
constexpr Linkable kInstructions[] = {IMMINTRIN_INSTRUCTIONS(
    IMMINTRIN_ROW, IMMINTRIN_ROW, IMMINTRIN_ROW) IMMINTRIN_GETMANTS(IMMINTRIN_ROW_WITH, vgetmantps)
                                          IMMINTRIN_GETMANTS(IMMINTRIN_ROW_WITH, vgetmantpd)};

}  // namespace

Links LinkTable() {
  return {kInstructions, std::size(kInstructions),

          Erase(End), RunLinks};
}

}  // namespace immintrin::kernel

#else

immintrin::kernel::Links immintrin::kernel::LinkTable() { return {}; }

#endif
