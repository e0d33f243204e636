// A mutex with its condition variable. The standard ones would need a newer libstdc++ and glibc
// than Node itself does.
#pragma once

#include <pthread.h>

#include <chrono>

namespace immintrin::system {

using Clock = std::chrono::steady_clock;

// It suits std::lock_guard and std::unique_lock. The waits need the lock, and may end early.
class Monitor {
 public:
  Monitor() = default;
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  ~Monitor() {
    pthread_cond_destroy(&changed_);
    pthread_mutex_destroy(&mutex_);
  }

  void lock() { pthread_mutex_lock(&mutex_); }
  void unlock() { pthread_mutex_unlock(&mutex_); }

  void Wait() { pthread_cond_wait(&changed_, &mutex_); }

  void WaitFor(std::chrono::nanoseconds time) {
    using std::chrono::seconds;
    const std::chrono::nanoseconds end = std::chrono::system_clock::now().time_since_epoch() + time;
    timespec deadline{};
    deadline.tv_sec = std::chrono::duration_cast<seconds>(end).count();
    deadline.tv_nsec = static_cast<decltype(deadline.tv_nsec)>((end % seconds(1)).count());
    pthread_cond_timedwait(&changed_, &mutex_, &deadline);
  }

  void WakeOne() { pthread_cond_signal(&changed_); }
  void WakeAll() { pthread_cond_broadcast(&changed_); }

 private:
  pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t changed_ = PTHREAD_COND_INITIALIZER;
};

// Lets go of a lock for as long as it lasts.
class Unlocked {
 public:
  explicit Unlocked(Monitor& monitor) : monitor_(monitor) { monitor.unlock(); }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() { monitor_.lock(); }

 private:
  Monitor& monitor_;
};

}  // namespace immintrin::system
