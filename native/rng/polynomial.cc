#include "rng/polynomial.h"

#include <algorithm>

namespace immintrin::rng {
namespace {

// The powers of x in each characteristic polynomial, from scripts/rng/find_polynomials.py.
constexpr uint16_t kTwisterPowers[] = {
    19937, 19314, 19087, 18860, 18691, 18633, 18406, 18237, 18179, 18068, 17952, 17841, 17783,
    17725, 17498, 17445, 17329, 17271, 17160, 17044, 16933, 16875, 16822, 16817, 16595, 16590,
    16537, 16421, 16368, 16363, 16252, 16141, 16136, 16025, 15967, 15909, 15682, 15629, 15576,
    15513, 15455, 15349, 15344, 15228, 15117, 15059, 15006, 15001, 14953, 14779, 14774, 14721,
    14605, 14552, 14547, 14436, 14325, 14320, 14209, 14151, 14093, 13866, 13813, 13760, 13697,
    13639, 13533, 13528, 13412, 13301, 13243, 13190, 13185, 13137, 12963, 12958, 12905, 12789,
    12736, 12731, 12673, 12620, 12509, 12504, 12393, 12335, 12277, 11997, 11944, 11881, 11838,
    11717, 11712, 11611, 11485, 11384, 11374, 11321, 11215, 11157, 11147, 11089, 10920, 10761,
    10693, 10128, 9969,  9901,  9505,  8206,  7979,  7752,  7583,  7525,  7477,  7129,  6569,
    6337,  5661,  4753,  4362,  4135,  3908,  3681,  3454,  3227,  3000,  2773,  2493,  1870,
    1643,  1585,  1416,  1189,  0};
constexpr uint16_t kXoshiroPowers[] = {
    256, 241, 240, 239, 238, 229, 228, 227, 226, 221, 220, 219, 218, 217, 216, 213, 212,
    211, 210, 209, 207, 206, 203, 201, 200, 196, 195, 192, 186, 183, 181, 180, 178, 175,
    174, 173, 171, 170, 168, 167, 166, 163, 162, 161, 160, 157, 154, 153, 149, 146, 144,
    143, 140, 139, 138, 137, 136, 135, 130, 128, 121, 119, 101, 99,  97,  96,  95,  94,
    91,  90,  89,  87,  86,  85,  84,  83,  82,  80,  76,  75,  73,  70,  68,  67,  66,
    65,  63,  60,  59,  58,  56,  52,  48,  46,  45,  43,  42,  41,  40,  37,  35,  33,
    32,  31,  29,  28,  23,  22,  21,  20,  15,  14,  13,  12,  0};
constexpr uint16_t kXoshiro128Powers[] = {
    128, 119, 118, 117, 116, 115, 114, 110, 109, 106, 104, 103, 101, 97, 86, 85, 81, 78, 76,
    74,  71,  69,  68,  64,  60,  59,  57,  56,  54,  51,  47,  44,  43, 42, 40, 39, 37, 36,
    34,  33,  31,  30,  28,  27,  26,  25,  20,  19,  15,  14,  13,  12, 11, 10, 0};

// Over GF(2), squaring puts a zero between each two bits.
uint64_t Square(uint32_t half) {
  uint64_t x = half;
  x = (x | x << 16) & 0x0000ffff0000ffff;
  x = (x | x << 8) & 0x00ff00ff00ff00ff;
  x = (x | x << 4) & 0x0f0f0f0f0f0f0f0f;
  x = (x | x << 2) & 0x3333333333333333;
  return (x | x << 1) & 0x5555555555555555;
}

// The double shifts below give zero, and not an undefined result, when the offset is zero.
uint64_t BitsFrom(const Polynomial& p, size_t power) {
  const size_t word = power / 64, offset = power % 64;
  return p.words[word] >> offset | p.words[word + 1] << 1 << (63 - offset);
}

void AddAt(Polynomial& p, size_t power, uint64_t bits) {
  const size_t word = power / 64, offset = power % 64;
  p.words[word] ^= bits << offset;
  p.words[word + 1] ^= bits >> 1 >> (63 - offset);
}

template <size_t kTerms>
Polynomial PowerOfX(uint64_t exponent, const uint16_t (&modulus)[kTerms]) {
  const size_t degree = modulus[0];
  // So many top bits can be cancelled at once without the second term reaching back into them.
  const size_t run = std::min<size_t>(64, degree - modulus[1]);
  Polynomial p{{1}};
  for (int bit = 63 - __builtin_clzll(exponent | 1); bit >= 0; --bit) {
    const uint64_t times_x = (exponent >> bit) & 1;
    for (size_t i = degree / 64 + 1; i-- > 0;) {
      const uint64_t word = p.words[i];
      p.words[2 * i + 1] = Square(static_cast<uint32_t>(word >> 32)) << times_x;
      p.words[2 * i] = Square(static_cast<uint32_t>(word)) << times_x;
    }
    for (size_t i = degree / run + 1; i-- > 0;) {
      const uint64_t excess = BitsFrom(p, degree + i * run);
      if (excess == 0) continue;
      for (const size_t power : modulus) AddAt(p, power + i * run, excess);
    }
  }
  return p;
}

}  // namespace

Polynomial TwisterJump(uint64_t steps) { return PowerOfX(steps, kTwisterPowers); }
Polynomial XoshiroJump(uint64_t steps) { return PowerOfX(steps, kXoshiroPowers); }
Polynomial Xoshiro128Jump(uint64_t steps) { return PowerOfX(steps, kXoshiro128Powers); }

}  // namespace immintrin::rng
