// Vectors of the including target's kBytes. Their operators are single instructions; the target's
// own file adds the operations that have no operator. Like all of generic/, this is included
// inside that target's namespace and region.

using U32 = uint32_t __attribute__((vector_size(kBytes)));
using I32 = int32_t __attribute__((vector_size(kBytes)));
using U64 = uint64_t __attribute__((vector_size(kBytes)));
using I64 = int64_t __attribute__((vector_size(kBytes)));
using F32 = float __attribute__((vector_size(kBytes)));
using F64 = double __attribute__((vector_size(kBytes)));

constexpr size_t kLanes32 = kBytes / 4;
constexpr size_t kLanes64 = kBytes / 8;

// As many 64-bit lanes as one vector has of 32 bits.
struct WordPair {
  U64 first, second;
};
struct DoublePair {
  F64 first, second;
};

// The same bits as another type.
template <class To, class From>
IMMINTRIN_INLINE To As(From vector) {
  return reinterpret_cast<To>(vector);
}

template <class Vector>
IMMINTRIN_INLINE Vector Load(const void* from) {
  Vector vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

template <class Vector>
IMMINTRIN_INLINE void Store(void* to, Vector vector) {
  __builtin_memcpy(to, &vector, sizeof vector);
}

// Asking for memory well ahead nearly doubles the speed of a fill that is larger than the cache.
template <class Vector>
IMMINTRIN_INLINE void StoreResults(uint8_t* to, Vector vector) {
  __builtin_prefetch(to + 10000, 1);
  Store(to, vector);
}

// Subtracting zero keeps every value, -0 included.
IMMINTRIN_INLINE F64 Splat(double value) { return value - F64{}; }
IMMINTRIN_INLINE F32 Splat(float value) { return value - F32{}; }
IMMINTRIN_INLINE U64 Splat(uint64_t value) { return value - U64{}; }
