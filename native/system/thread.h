// A thread. std::thread would need a newer libstdc++ than Node itself does.
#pragma once

#include <pthread.h>

namespace immintrin::system {

class Thread {
 public:
  // Starts `work()`, which must not throw and must outlive this object. If the system has no
  // thread to give, it runs here and now.
  template <class Work>
  explicit Thread(Work& work) {
    const auto run = [](void* data) noexcept -> void* {
      (*static_cast<Work*>(data))();
      return nullptr;
    };
    started_ = Start(run, const_cast<void*>(static_cast<const void*>(&work)));
    if (!started_) work();
  }

  // Starts `run(data)`, if the system has a thread to give.
  Thread(void* (*run)(void*), void* data) { started_ = Start(run, data); }

  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

  // Waits for the work to finish.
  ~Thread();

  bool started() const { return started_; }

 private:
  bool Start(void* (*run)(void*), void* data);

  pthread_t handle_{};
  bool started_ = false;
};

}  // namespace immintrin::system
