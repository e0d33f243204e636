#include "kernel/program.h"

#include <algorithm>
#include <array>

#include "intrinsics/call.h"
#include "kernel/words.h"

namespace immintrin::kernel {
namespace {

constexpr uint32_t kCopy = UINT32_MAX;
constexpr uint32_t kExtend = UINT32_MAX - 1;
constexpr size_t kMaxScratchBytes = size_t{1} << 24;
constexpr size_t kMaxBlockIterations = 4096;

class Reader : public WordReader {
 public:
  Reader(const std::vector<uint32_t>& words, Program& program)
      : WordReader(words), program_(program) {}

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
    Require(shape.memory == nullptr && !shape.control, "an intrinsic touches memory or MXCSR");
    Step step{&kIntrinsics[id], shape.result_bytes, NextPlace(), shape.parameter_count + 1U};
    const uint32_t options = Word();
    step.shortcut = options & UINT16_MAX;
    step.ignored_modes = (options >> 16) & ~(cpu::kMxcsrMasks | cpu::kMxcsrFlags);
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
      end += place.stride * (program_.block_iterations - 1);
      room = program_.scratch_bytes;
    } else if (place.space != kFrame) {
      const size_t stream = place.space - kFirstStream;
      Require(stream < (written ? program_.outputs : program_.streams.size()), "no such stream");
      room = place.stride = program_.streams[stream];
    }
    Require(end <= room, "an operand is out of bounds");
    program_.places.push_back(place);
  }

  Program& program_;
};

}  // namespace

Program::Program(const std::vector<uint32_t>& words) {
  Reader reader(words, *this);
  features = reader.Features();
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
  block_iterations = reader.Word(kMaxBlockIterations);
  Require(block_iterations != 0, "a block is empty");
  setup = reader.Steps(false);
  wide = reader.Steps(true);
  serial = reader.Steps(true);
  Require(reader.left() == 0, "words are left over");
}

}  // namespace immintrin::kernel
