// The string comparisons of SSE4.2. `a` is the set, ranges or needle; `b` is the text.
#pragma once

#include <cstdlib>

#include "model/call.h"

namespace immintrin::model {

enum class Answer : uint8_t { kIndex, kMask, kAny, kFirst, kShortA, kShortB, kAbove };

struct Text {
  int characters[16] = {};
  int length = 0;
};

// Bit 0 of the immediate means 16-bit characters, and bit 1 signed ones.
inline Text TextOf(const Call& call, int source, int capacity) {
  Text text;
  const int sign = (call.imm & 2) != 0 ? (capacity == 8 ? 0x8000 : 0x80) : 0;
  for (int i = 0; i < capacity; ++i) {
    const int bits = capacity == 8 ? call.Get<uint16_t>(source, i) : call.Get<uint8_t>(source, i);
    text.characters[i] = (bits ^ sign) - sign;
  }
  if (call.source_count == 4) {
    const int64_t given = call.Get<int32_t>(source + 2);
    text.length = static_cast<int>(std::min<int64_t>(std::abs(given), capacity));
  } else {
    while (text.length < capacity && text.characters[text.length] != 0) ++text.length;
  }
  return text;
}

inline bool MatchesAt(const Text& a, const Text& b, int place, int mode, int capacity) {
  const bool present = place < b.length;
  const int character = b.characters[place];
  const int* first = a.characters;
  if (mode == 0) return present && std::count(first, first + a.length, character) > 0;
  if (mode == 1) {
    for (int i = 0; present && i + 1 < a.length; i += 2) {
      if (first[i] <= character && character <= first[i + 1]) return true;
    }
    return false;
  }
  // Past the ends of both, places are equal.
  if (mode == 2) return present == (place < a.length) && (!present || first[place] == character);
  // A needle that runs off the register's end still matches, since the text may go on.
  for (int i = 0; i < a.length && place + i < capacity; ++i) {
    if (place + i >= b.length || first[i] != b.characters[place + i]) return false;
  }
  return true;
}

template <Answer kAnswer>
void Cmpstr(Call& call) {
  const int capacity = (call.imm & 1) != 0 ? 8 : 16;
  const Text a = TextOf(call, 0, capacity);
  const Text b = TextOf(call, 1, capacity);
  uint32_t matches = 0;
  for (int place = 0; place < capacity; ++place) {
    if (MatchesAt(a, b, place, call.imm >> 2 & 3, capacity)) matches |= 1U << place;
  }
  // Bit 4 negates; bit 5 limits that to the text's own length.
  if ((call.imm & 0x10) != 0) matches ^= (1U << ((call.imm & 0x20) != 0 ? b.length : capacity)) - 1;

  // Bit 6 asks for the last index, or for a mask of whole characters.
  const bool alternative = (call.imm & 0x40) != 0;
  if (kAnswer == Answer::kIndex) {
    if (matches == 0) return call.Put(0, capacity);
    call.Put(0, alternative ? 31 - __builtin_clz(matches) : __builtin_ctz(matches));
  }
  if (kAnswer == Answer::kMask) {
    if (!alternative) return call.Put(0, matches);
    for (int i = 0; i < 16; ++i) call.out[i] = (matches >> (i * capacity / 16) & 1) != 0 ? 0xff : 0;
  }
  if (kAnswer == Answer::kAny) call.Put(0, matches != 0);
  if (kAnswer == Answer::kFirst) call.Put(0, matches & 1);
  if (kAnswer == Answer::kShortA) call.Put(0, a.length < capacity);
  if (kAnswer == Answer::kShortB) call.Put(0, b.length < capacity);
  if (kAnswer == Answer::kAbove) call.Put(0, matches == 0 && b.length == capacity);
}

}  // namespace immintrin::model
