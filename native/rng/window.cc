#include "rng/window.h"

#include <algorithm>
#include <cstring>

#include "rng/fill.h"

namespace immintrin::rng {
namespace {

// Values that are wanted further apart than this are made one draw at a time.
constexpr uint64_t kWidestGap = 64;

void Copy(Tape& tape, Tape::Mark to, Tape::Mark from) {
  CopyEngine(tape.engines[to], tape.engines[from]);
  tape.positions[to] = tape.positions[from];
}

// Brings the engine behind as near to the position as a copy can.
void Follow(Tape& tape) {
  for (const Tape::Mark mark : {Tape::kAhead, Tape::kMiddle}) {
    const uint64_t at = tape.positions[mark];
    if (at > tape.positions[Tape::kBehind] && at <= tape.position) Copy(tape, Tape::kBehind, mark);
  }
}

void CatchUp(cpu::Target target, Tape& tape) {
  Follow(tape);
  const uint64_t lag = tape.position - tape.positions[Tape::kBehind];
  if (lag > 0) Skip(target, tape.engines[Tape::kBehind], lag);
  tape.positions[Tape::kBehind] = tape.position;
}

void Refill(Tape& tape, Window& window, size_t count, size_t size) {
  const uint64_t first = tape.position;
  uint8_t* const values = window.room + (0 - reinterpret_cast<uintptr_t>(window.room)) % 64;
  size_t kept = 0;
  if (window.end > first && window.end == tape.positions[Tape::kAhead]) {
    kept = window.end - first;
    const uintptr_t offset = window.origin + first * size - reinterpret_cast<uintptr_t>(values);
    std::memmove(values, values + offset, kept * size);
    Follow(tape);
    Copy(tape, Tape::kMiddle, Tape::kAhead);
  } else {
    CatchUp(window.target, tape);
    if (first == 0 || tape.positions[Tape::kAhead] != first) {
      Copy(tape, Tape::kAhead, Tape::kBehind);
    }
  }

  const bool sparse = first > window.end + kWidestGap;
  window.run = sparse ? count : std::clamp(4 * window.run, count, Window::kBytes / size);
  // A block that is cut in two is made twice.
  Engine& engine = tape.engines[Tape::kAhead];
  size_t fresh = window.run - kept;
  const size_t stub = (engine.used + fresh) % BlockLength(engine.kind);
  if (window.run >= count + stub) fresh -= stub;

  Fill(window.target, engine, window.distribution, fresh, values + kept * size, 1);
  window.end = tape.positions[Tape::kAhead] += fresh;
  window.origin = reinterpret_cast<uintptr_t>(values) - first * size;
}

}  // namespace

const uint8_t* Draw(const DrawRequest& request) {
  Tape& tape = *request.tape;
  Window& window = *request.window;
  const size_t count = request.count, size = ElementBytes(window.distribution.element);
  if (count == 0) return request.out;
  if (count * size > Window::kBytes / 4) {
    CatchUp(window.target, tape);
    Fill(window.target, tape.engines[Tape::kBehind], window.distribution, count, request.out,
         window.threads);
    tape.position = tape.positions[Tape::kBehind] += count;
    return request.out;
  }
  if (tape.position + count > window.end) Refill(tape, window, count, size);
  const uint8_t* const values = window.room + (window.origin + tape.position * size -
                                               reinterpret_cast<uintptr_t>(window.room));
  tape.position += count;
  if (request.out != nullptr) std::memcpy(request.out, values, count * size);
  return values;
}

}  // namespace immintrin::rng
