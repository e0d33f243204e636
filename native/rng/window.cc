#include "rng/window.h"

#include <algorithm>
#include <cstring>

#include "rng/fill.h"

namespace immintrin::rng {
namespace {

// Values that are wanted further apart than this are made one draw at a time.
constexpr uint64_t kWidestGap = 64;

void Copy(DrawBuffer& buffer, DrawBuffer::Mark to, DrawBuffer::Mark from) {
  CopyEngine(buffer.engines[to], buffer.engines[from]);
  buffer.positions[to] = buffer.positions[from];
}

// Brings the engine behind as near to the position as a copy can.
void Follow(DrawBuffer& buffer) {
  for (const DrawBuffer::Mark mark : {DrawBuffer::kAhead, DrawBuffer::kMiddle}) {
    const uint64_t at = buffer.positions[mark];
    if (at > buffer.positions[DrawBuffer::kBehind] && at <= buffer.position)
      Copy(buffer, DrawBuffer::kBehind, mark);
  }
}

void CatchUp(cpu::Target target, DrawBuffer& buffer) {
  Follow(buffer);
  const uint64_t lag = buffer.position - buffer.positions[DrawBuffer::kBehind];
  if (lag > 0) Skip(target, buffer.engines[DrawBuffer::kBehind], lag);
  buffer.positions[DrawBuffer::kBehind] = buffer.position;
}

void Refill(DrawBuffer& buffer, Window& window, size_t count, size_t size) {
  const uint64_t first = buffer.position;
  uint8_t* const values = window.room + (0 - reinterpret_cast<uintptr_t>(window.room)) % 64;
  size_t kept = 0;
  if (window.end > first && window.end == buffer.positions[DrawBuffer::kAhead]) {
    kept = window.end - first;
    const uintptr_t offset = window.origin + first * size - reinterpret_cast<uintptr_t>(values);
    std::memmove(values, values + offset, kept * size);
    Follow(buffer);
    Copy(buffer, DrawBuffer::kMiddle, DrawBuffer::kAhead);
  } else {
    CatchUp(window.target, buffer);
    if (first == 0 || buffer.positions[DrawBuffer::kAhead] != first) {
      Copy(buffer, DrawBuffer::kAhead, DrawBuffer::kBehind);
    }
  }

  const bool sparse = first > window.end + kWidestGap;
  window.run = sparse ? count : std::clamp(4 * window.run, count, Window::kBytes / size);
  // A block that is cut in two is made twice.
  Engine& engine = buffer.engines[DrawBuffer::kAhead];
  size_t fresh = window.run - kept;
  const size_t stub = (engine.used + fresh) % BlockLength(engine.kind);
  if (window.run >= count + stub) fresh -= stub;

  Fill(window.target, engine, window.distribution, fresh, values + kept * size, 1);
  window.end = buffer.positions[DrawBuffer::kAhead] += fresh;
  window.origin = reinterpret_cast<uintptr_t>(values) - first * size;
}

}  // namespace

const uint8_t* Draw(const DrawRequest& request) {
  DrawBuffer& buffer = *request.buffer;
  Window& window = *request.window;
  const size_t count = request.count, size = ElementBytes(window.distribution.element);
  if (count == 0) return request.out;
  if (count * size > Window::kBytes / 4) {
    CatchUp(window.target, buffer);
    Fill(window.target, buffer.engines[DrawBuffer::kBehind], window.distribution, count,
         request.out, window.threads);
    buffer.position = buffer.positions[DrawBuffer::kBehind] += count;
    return request.out;
  }
  if (buffer.position + count > window.end) Refill(buffer, window, count, size);
  const uint8_t* const values = window.room + (window.origin + buffer.position * size -
                                               reinterpret_cast<uintptr_t>(window.room));
  buffer.position += count;
  if (request.out != nullptr) std::memcpy(request.out, values, count * size);
  return values;
}

}  // namespace immintrin::rng
