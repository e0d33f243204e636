// Lemire's unbiased integers: the high half of draw * span, unless the low half falls among the
// 2^64 mod span values that would favour some results.

struct IntegerSampler {
  uint64_t first, span, surplus;

  IMMINTRIN_INLINE Trial Try(const Draws& draws) const {
    const U64 x = draws.Get(0);
    if (span == 0) return {x + first, 0};
    const U64 span_low = Splat(span), span_high = Splat(span >> 32);
    const U64 lowest = MulEven(x, span_low);
    U64 middle = MulEven(x >> 32, span_low) + (lowest >> 32);
    U64 high = middle >> 32;
    if (span > UINT32_MAX) {
      middle = (middle & UINT32_MAX) + MulEven(x, span_high);
      high += (middle >> 32) + MulEven(x >> 32, span_high);
    }
    return {high + first, LessBits(middle << 32 | (lowest & UINT32_MAX), Splat(surplus))};
  }
};

void Integers(const Distribution& d, const Chunk& chunk, uint64_t* results) {
  const uint64_t surplus = d.span == 0 ? 0 : (0 - d.span) % d.span;
  Sample(IntegerSampler{d.first, d.span, surplus}, chunk, results);
}
