#include "kernel/program.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "intrinsics/call.h"

namespace immintrin::kernel {
namespace {

constexpr uint32_t kCopy = UINT32_MAX;
constexpr uint32_t kExtend = UINT32_MAX - 1;
constexpr size_t kMaxScratchBytes = size_t{1} << 24;
constexpr size_t kMaxBlockRounds = 4096;

void Require(bool condition, const char* what) {
  if (!condition) throw std::invalid_argument(std::string("malformed kernel program: ") + what);
}

class Reader {
 public:
  Reader(const std::vector<uint32_t>& words, Program& program, bool allows_pointers)
      : words_(words), program_(program), allows_pointers_(allows_pointers) {}

  size_t left() const { return words_.size() - next_; }

  uint32_t Word(size_t largest = UINT32_MAX) {
    Require(left() != 0, "it ends too soon");
    Require(words_[next_] <= largest, "a number is too large");
    return words_[next_++];
  }

  std::vector<uint32_t> Words(size_t most) {
    std::vector<uint32_t> list(Word(std::min(most, left())));
    for (uint32_t& word : list) word = Word();
    return list;
  }

  std::vector<Step> Steps(bool in_loop) {
    std::vector<Step> steps;
    for (size_t count = Word(); count != 0; --count) {
      const uint32_t id = Word();
      if (id == kExtend) {
        steps.push_back(ReadExtension(in_loop));
      } else {
        steps.push_back(id == kCopy ? ReadCopy(in_loop) : ReadCall(id, in_loop));
      }
    }
    return steps;
  }

 private:
  uint32_t NextPlace() const { return static_cast<uint32_t>(program_.places.size()); }

  Step ReadCopy(bool in_loop) {
    const Step step{nullptr, Word(kRegisterBytes), NextPlace(), 2};
    ReadPlace(step.bytes, true, in_loop);
    ReadPlace(step.bytes, false, in_loop);
    return step;
  }

  Step ReadExtension(bool in_loop) {
    Step step{nullptr, sizeof(uint64_t), NextPlace(), 2};
    const auto bytes = static_cast<int32_t>(Word(sizeof(uint32_t)));
    Require(bytes != 0, "an integer has no bytes");
    step.extends = Word(1) != 0 ? -bytes : bytes;
    ReadPlace(step.bytes, true, in_loop);
    ReadPlace(bytes, false, in_loop);
    return step;
  }

  Step ReadCall(uint32_t id, bool in_loop) {
    Require(id < kIntrinsicCount, "no intrinsic has that id");
    const Shape& shape = *kIntrinsics[id].shape;
    Require((allows_pointers_ || shape.memory == nullptr) && !shape.control,
            "an intrinsic touches memory or MXCSR");
    Step step{&kIntrinsics[id], shape.result_bytes, NextPlace(), shape.parameter_count + 1U};
    step.shortcut = Word();
    ReadPlace(step.bytes, true, in_loop);

    std::array<uint32_t, kMaxParameters> values{};
    std::array<Operand, kMaxParameters + 1> immediates{};
    for (size_t i = 0; i < shape.parameter_count; ++i) {
      if (shape.parameters[i].kind == Parameter::kImmediate) {
        values[i] = Word();
        immediates[i + 1].data = reinterpret_cast<uint8_t*>(&values[i]);
        program_.places.push_back({kImmediate, values[i], 0});
      } else {
        ReadPlace(shape.parameters[i].bytes, false, in_loop);
      }
    }
    Require(HasValidImmediates(shape, immediates.data()), "an immediate is outside its domain");
    return step;
  }

  void ReadPlace(uint64_t bytes, bool written, bool in_loop) {
    Place place{Word(), Word(), 0};
    uint64_t end = place.offset + bytes;
    size_t room = sizeof(uint32_t) * program_.frame.size();
    Require(place.space == kFrame || (in_loop && place.space != kImmediate), "no such space");
    if (place.space == kScratch) {
      place.stride = Word(kRegisterBytes);
      end += place.stride * (program_.block_rounds - 1);
      room = program_.scratch_bytes;
    } else if (place.space != kFrame) {
      const size_t stream = place.space - kFirstStream;
      Require(stream < (written ? program_.outputs : program_.streams.size()), "no such stream");
      room = place.stride = program_.streams[stream];
    }
    Require(end <= room, "an operand is out of bounds");
    program_.places.push_back(place);
  }

  const std::vector<uint32_t>& words_;
  Program& program_;
  bool allows_pointers_;
  size_t next_ = 0;
};

}  // namespace

Program::Program(const std::vector<uint32_t>& words, bool for_machine_code) {
  Reader reader(words, *this, for_machine_code);
  const cpu::Features low = reader.Word();
  features = (low | cpu::Features{reader.Word()} << 32) & cpu::Detect().usable;
  streams = reader.Words(kMaxStreams);
  for (const uint32_t bytes : streams) {
    Require(bytes == 8 || bytes == 16 || bytes == 32 || bytes == 64,
            "a stream is not of registers");
  }
  outputs = reader.Word(streams.size());
  frame = reader.Words(kMaxProgramWords);
  exchange_bytes = reader.Word(std::min(kMaxExchangeBytes, sizeof(uint32_t) * frame.size()));
  Require(exchange_bytes >= kMxcsrAt + sizeof(uint32_t) + kPadBytes * (streams.size() - outputs),
          "the exchange is too small");
  scratch_bytes = reader.Word(kMaxScratchBytes);
  block_rounds = reader.Word(kMaxBlockRounds);
  Require(block_rounds != 0, "a block is empty");
  setup = reader.Steps(false);
  wide = reader.Steps(true);
  serial = reader.Steps(true);
  Require(reader.left() == 0, "words are left over");
}

}  // namespace immintrin::kernel
