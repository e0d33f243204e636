#include "kernel/pool.h"

#include <sched.h>

#include <algorithm>
#include <list>
#include <mutex>

#include "kernel/context.h"
#include "kernel/ticker.h"
#include "system/monitor.h"
#include "system/thread.h"

namespace immintrin::kernel::pool {
namespace {

struct Entry {
  Task* task;
  size_t most;
};

struct Pool {
  system::Monitor monitor;
  std::list<Entry> calls;
  std::list<Entry> invitations;
  std::list<system::Thread> threads;
  size_t busy = 0;
  size_t running_calls = 0;
  bool is_closing = false;
  // Counts what has been queued, for a thread that watches it without the lock.
  std::atomic<size_t> posted{0};

  // Held for as long as closing takes.
  system::Monitor door;
  size_t users = 0;

  // The queue whose first entry may start now, if there is one.
  std::list<Entry>* Ready() {
    if (!calls.empty() && running_calls < calls.front().most) return &calls;
    return !invitations.empty() && busy < invitations.front().most ? &invitations : nullptr;
  }

  // How many entries may start now, at most.
  size_t CountReady() const {
    const auto count = [](const std::list<Entry>& queue, size_t running) -> size_t {
      if (queue.empty() || running >= queue.front().most) return 0;
      return std::min(queue.size(), queue.front().most - running);
    };
    const size_t ready = count(calls, running_calls);
    return ready + count(invitations, busy + ready);
  }
};

// It is never destroyed, since the process may exit while its threads run.
Pool& ThePool() {
  alignas(Pool) static uint8_t room[sizeof(Pool)];
  static Pool& pool = *new (room) Pool;
  return pool;
}

// One parallel loop often follows another, and a thread that sleeps takes about this long to wake.
void Linger(Pool& pool) {
  const size_t posted = pool.posted;
  const system::Unlocked unlocked(pool.monitor);
  const auto end = system::Clock::now() + std::chrono::microseconds(100);
  while (pool.posted == posted && system::Clock::now() < end) sched_yield();
}

void* Work(void* /*data*/) {
  // A new thread has the modes of the one that made it.
  const DefaultModes modes;
  CallStack stack;
  Pool& pool = ThePool();
  const std::lock_guard lock(pool.monitor);
  while (!pool.is_closing) {
    std::list<Entry>* const queue = pool.Ready();
    if (queue == nullptr) {
      pool.monitor.Wait();
      continue;
    }
    Task& task = *queue->front().task;
    const size_t call = queue == &pool.calls ? 1 : 0;
    queue->pop_front();
    ++pool.busy;
    pool.running_calls += call;
    if (pool.Ready() != nullptr) pool.monitor.WakeOne();
    {
      const system::Unlocked unlocked(pool.monitor);
      task.Run(stack);
    }
    --pool.busy;
    pool.running_calls -= call;
    if (call == 0 && pool.Ready() == nullptr) Linger(pool);
  }
  return nullptr;
}

// Starts the threads that the queues lack. Each thread that takes an entry wakes the next.
void Staff(Pool& pool) noexcept try {
  ++pool.posted;
  while (pool.threads.size() < pool.busy + pool.CountReady()) {
    if (pool.threads.emplace_back(Work, nullptr).started()) continue;
    pool.threads.pop_back();
    return;
  }
} catch (const std::bad_alloc&) {
  return;
}

}  // namespace

bool Submit(Task& task, size_t most) {
  Pool& pool = ThePool();
  {
    const std::lock_guard lock(pool.monitor);
    pool.calls.push_back({&task, most});
    Staff(pool);
    if (pool.threads.empty()) {
      pool.calls.pop_back();
      return false;
    }
  }
  pool.monitor.WakeOne();
  return true;
}

size_t Invite(Task& task, size_t count, size_t most) noexcept {
  Pool& pool = ThePool();
  try {
    std::list<Entry> entries(count, {&task, most});
    const std::lock_guard lock(pool.monitor);
    // The most generous go first, so that the first entry speaks for all.
    pool.invitations.merge(entries, [](const Entry& a, const Entry& b) { return a.most > b.most; });
    Staff(pool);
  } catch (const std::bad_alloc&) {
    return 0;
  }
  pool.monitor.WakeOne();
  return count;
}

size_t Withdraw(Task& task) noexcept {
  Pool& pool = ThePool();
  const std::lock_guard lock(pool.monitor);
  const size_t before = pool.calls.size() + pool.invitations.size();
  const auto is_it = [&](const Entry& entry) { return entry.task == &task; };
  pool.calls.remove_if(is_it);
  pool.invitations.remove_if(is_it);
  return before - pool.calls.size() - pool.invitations.size();
}

void Enter() noexcept {
  Pool& pool = ThePool();
  const std::lock_guard lock(pool.door);
  ++pool.users;
}

void Leave() noexcept {
  Pool& pool = ThePool();
  const std::lock_guard door(pool.door);
  if (--pool.users > 0) return;
  std::list<system::Thread> threads;
  const std::lock_guard lock(pool.monitor);
  threads.swap(pool.threads);
  pool.is_closing = true;
  pool.monitor.WakeAll();
  {
    const system::Unlocked unlocked(pool.monitor);
    threads.clear();
    ticker::Close();
  }
  pool.is_closing = false;
}

}  // namespace immintrin::kernel::pool
