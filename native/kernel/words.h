// Reading words that nobody has vouched for. Whatever is amiss throws std::invalid_argument.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "cpu/features.h"

namespace immintrin::kernel {

inline void Require(bool condition, const char* what) {
  if (!condition) throw std::invalid_argument(std::string("malformed kernel program: ") + what);
}

class WordReader {
 public:
  explicit WordReader(const std::vector<uint32_t>& words) : words_(words) {}

  size_t left() const { return words_.size() - next_; }

  uint32_t Word(size_t largest = UINT32_MAX) {
    Require(left() != 0, "it ends too soon");
    Require(words_[next_] <= largest, "a number is too large");
    return words_[next_++];
  }

  // A count, and then so many words.
  std::vector<uint32_t> Words(size_t most) {
    std::vector<uint32_t> list(Word(std::min(most, left())));
    for (uint32_t& word : list) word = Word();
    return list;
  }

  // Those that this CPU lacks are left out.
  cpu::Features Features() {
    const cpu::Features low = Word();
    return (low | cpu::Features{Word()} << 32) & cpu::Detect().usable;
  }

 private:
  const std::vector<uint32_t>& words_;
  size_t next_ = 0;
};

}  // namespace immintrin::kernel
