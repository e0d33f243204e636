// Laws whose result is a row. Each writes the chunk's room a column at a time, with a lane for each
// position. distribution.h says what their tables hold.

IMMINTRIN_INLINE uint64_t* ColumnOf(const Chunk& chunk, size_t column) {
  return chunk.room + column * PaddedCount(chunk.count);
}

// Four sums side by side, in an order that does not depend on the target.
IMMINTRIN_INLINE F64 Combine(const double* weights, size_t count, const uint64_t* normals) {
  F64 sums[4] = {};
  size_t j = 0;
  for (; j + 4 <= count; j += 4) {
    IMMINTRIN_UNROLL
    for (size_t way = 0; way < 4; ++way) {
      sums[way] += weights[j + way] * Load<F64>(normals + (j + way) * kLanes64);
    }
  }
  for (; j < count; ++j) sums[0] += weights[j] * Load<F64>(normals + j * kLanes64);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void MultivariateNormal(const Distribution& d, const Chunk& chunk) {
  const auto rank = static_cast<size_t>(d.b);
  uint64_t* const normals = ColumnOf(chunk, d.width);
  for (Cursor at(chunk, 0); at.More(); at.Next()) {
    for (size_t j = 0; j < rank; ++j) Store(normals + j * kLanes64, NormalOf(at.Here().Get(j)));
    const double* row = d.table;
    for (size_t column = 0; column < d.width; ++column, row += 2 + rank) {
      const F64 deviation = Combine(row + 2, static_cast<size_t>(row[1]), normals);
      Store(ColumnOf(chunk, column) + at.i, row[0] + deviation);
    }
  }
}

// Gammas over their sum. Where they have factors, only the ratios of those are formed.
void Dirichlet(const Distribution& d, const Chunk& chunk) {
  double least = INFINITY, most = 1;
  for (size_t column = 0; column < d.width; ++column) {
    least = std::min(least, d.table[column]);
    most = std::max(most, d.table[column]);
    RaisedGamma(d.table[column], chunk, 2 * column, ColumnOf(chunk, column));
  }
  uint64_t* const powers = ColumnOf(chunk, d.width);
  for (size_t i = 0; i < chunk.count; i += kLanes64) {
    F64 top = Splat(-kLargest), sum{};
    for (size_t column = 0; least < 1 && column < d.width; ++column) {
      const double shape = d.table[column];
      const F64 power =
          shape == 0 ? Splat(-kLargest) : PowerOfFactor(shape, chunk, 2 * column + 1, i);
      Store(powers + column * kLanes64, power);
      top = Max(top, power);
    }
    for (size_t column = 0; column < d.width; ++column) {
      // Scaled, so that the sum cannot overflow.
      F64 part = Load<F64>(ColumnOf(chunk, column) + i) * (most > 1e100 ? 0x1p-100 : 1);
      if (d.table[column] < 1) {
        part *= Exp((Load<F64>(powers + column * kLanes64) - top) * kPowerUnit);
      }
      Store(ColumnOf(chunk, column) + i, part);
      sum += part;
    }
    for (size_t column = 0; column < d.width; ++column) {
      Store(ColumnOf(chunk, column) + i, Load<F64>(ColumnOf(chunk, column) + i) / sum);
    }
  }
}

// Each column takes its share of what the columns before it have left, and the last takes the rest.
void Allot(const Distribution& d, const Chunk& chunk) {
  uint64_t* const left = ColumnOf(chunk, d.width - 1);
  for (size_t i = 0; i < chunk.count; i += kLanes64) Store(left + i, Splat(d.b));
  for (size_t column = 0; column + 1 < d.width; ++column) {
    const double own = d.table[2 * column], later = d.table[2 * column + 1];
    const bool is_urn = d.law == Law::kMultivariateHypergeometric;
    const double p = own == 0 ? 0 : std::min(own, later) / (own + later);
    uint64_t* const counts = ColumnOf(chunk, column);
    if (column == 0 && is_urn) Hypergeometric(own, later, d.b, chunk, counts);
    if (column == 0 && !is_urn) RareBinomial(d.b, p, chunk, counts);
    if (column > 0 && is_urn) Sample(UrnSampler{own, later}, chunk, counts, column, left);
    if (column > 0 && !is_urn) Sample(BinomialSampler{p, RateOf(p)}, chunk, counts, column, left);
    for (size_t i = 0; i < chunk.count; i += kLanes64) {
      const F64 before = Load<F64>(left + i), drawn = Load<F64>(counts + i);
      const F64 count = !is_urn && own > later ? before - drawn : drawn;
      // The lanes past the end may hold anything.
      const F64 held = Min(Max(count, F64{}), before);
      Store(counts + i, held);
      Store(left + i, before - held);
    }
  }
}
