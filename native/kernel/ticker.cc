#include "kernel/ticker.h"

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include "system/monitor.h"
#include "system/thread.h"

namespace immintrin::kernel::ticker {
namespace {

struct Ticker {
  system::Monitor monitor;
  std::vector<Flag*> armed;
  std::unique_ptr<system::Thread> thread;
  bool is_idle = false;
  bool is_closing = false;
};

// It is never destroyed, since the process may exit while the thread runs.
Ticker& TheTicker() {
  alignas(Ticker) static uint8_t room[sizeof(Ticker)];
  static Ticker& ticker = *new (room) Ticker;
  return ticker;
}

void* Run(void* /*data*/) {
  Ticker& ticker = TheTicker();
  const std::lock_guard lock(ticker.monitor);
  while (!ticker.is_closing) {
    ticker.monitor.WaitFor(kTick);
    ticker.is_idle = ticker.armed.empty();
    for (Flag* flag : ticker.armed) flag->store(1);
    ticker.armed.clear();
    while (ticker.is_idle && !ticker.is_closing) ticker.monitor.Wait();
  }
  return nullptr;
}

}  // namespace

void Arm(Flag& flag) noexcept try {
  Ticker& ticker = TheTicker();
  const std::lock_guard lock(ticker.monitor);
  if (!ticker.thread || !ticker.thread->started()) {
    ticker.thread = std::make_unique<system::Thread>(Run, nullptr);
    if (!ticker.thread->started()) return;
  }
  std::vector<Flag*>& armed = ticker.armed;
  if (std::find(armed.begin(), armed.end(), &flag) == armed.end()) armed.push_back(&flag);
  flag.store(0);
  if (ticker.is_idle) ticker.monitor.WakeOne();
  ticker.is_idle = false;
} catch (const std::bad_alloc&) {
  flag.store(1);
}

void Forget(Flag& flag) noexcept {
  Ticker& ticker = TheTicker();
  const std::lock_guard lock(ticker.monitor);
  std::vector<Flag*>& armed = ticker.armed;
  armed.erase(std::remove(armed.begin(), armed.end(), &flag), armed.end());
}

void Close() noexcept {
  Ticker& ticker = TheTicker();
  const std::lock_guard lock(ticker.monitor);
  ticker.is_closing = true;
  ticker.monitor.WakeOne();
  {
    const system::Unlocked unlocked(ticker.monitor);
    ticker.thread.reset();
  }
  for (Flag* flag : ticker.armed) flag->store(1);
  ticker.armed = std::vector<Flag*>();
  ticker.is_closing = ticker.is_idle = false;
}

}  // namespace immintrin::kernel::ticker
