// Sinks for raw bits and uniform distributions.

// Where a sink's next results go.
struct Output {
  uint8_t* at;

  template <class Vector>
  IMMINTRIN_INLINE void Write(Vector vector) {
    StoreResults(at, vector);
    at += kBytes;
  }
};

struct NothingSink {
  template <class Batch>
  IMMINTRIN_INLINE void Put(const Batch& /*batch*/) {}
};

template <class Batch>
struct BatchSink {
  Batch* at;

  IMMINTRIN_INLINE void Put(const Batch& batch) { *at++ = batch; }
};

template <Form kForm>
struct BitsSink {
  Output out;

  template <class Batch>
  IMMINTRIN_INLINE void Put(const Batch& batch) {
    if constexpr (kForm == Form::kBits32) {
      out.Write(batch.Bits32());
    } else {
      const WordPair words = kForm == Form::kWords ? batch.Words() : batch.Bits64();
      out.Write(words.first);
      out.Write(words.second);
    }
  }
};

struct BytesSink {
  using Bytes = uint8_t __attribute__((vector_size(kLanes32)));
  uint8_t* at;

  template <class Batch>
  IMMINTRIN_INLINE void Put(const Batch& batch) {
    Store(at, __builtin_convertvector(batch.Top31() >> 23, Bytes));
    at += kLanes32;
  }
};

struct ScaledSink {
  Output out;
  uint32_t first;
  uint64_t span;

  template <class Batch>
  IMMINTRIN_INLINE void Put(const Batch& batch) {
    out.Write(batch.Scaled(Splat(span)) + first);
  }
};

// The neighbour below a finite number.
template <class Real>
Real Previous(Real x) {
  std::conditional_t<sizeof(Real) == 4, uint32_t, uint64_t> bits = 0;
  const Real signed_x = x == 0 ? -Real{0} : x;
  __builtin_memcpy(&bits, &signed_x, sizeof x);
  bits = x > 0 ? bits - 1 : bits + 1;
  __builtin_memcpy(&x, &bits, sizeof x);
  return x;
}

// lib/random-core/scalars.ts repeats this arithmetic for single values.
template <class Real>
struct UniformSink {
  Output out;
  Real low, high, width, last;
  bool unit;          // from 0 to 1, where the arithmetic would change nothing
  bool crosses_zero;  // then high - low can overflow, and its rounding would cost twice the error

  template <class Vector>
  IMMINTRIN_INLINE void Place(Vector u) {
    if (!unit) u = crosses_zero ? low * (1 - u) + high * u : low + width * u;
    out.Write(Min(Splat(last), u));
  }

  template <class Batch>
  IMMINTRIN_INLINE void Put(const Batch& batch) {
    if constexpr (std::is_same_v<Real, float>) {
      Place(ToFloat(batch.Top31()) * 0x1p-31F);
    } else {
      const DoublePair u = batch.Units();
      Place(u.first);
      Place(u.second);
    }
  }
};
