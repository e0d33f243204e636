// Surviving an instruction that an emulator gets wrong enough to raise a signal. Running it in a
// child process would not do: qemu-user and valgrind let their children run on the real CPU.
#pragma once

namespace immintrin {

// Signal handlers belong to the whole process, so they are in place only while a guard lives, one
// thread has a guard at a time, and what other threads raise goes to the handlers from before.
// A thread may nest guards. On Windows a guard catches nothing.
class Guard {
 public:
  Guard();
  ~Guard();
  Guard(const Guard&) = delete;
  Guard& operator=(const Guard&) = delete;

  // Gives the signal that `action` raised, or 0. The action is then abandoned where it stood, so
  // it must hold no lock and own no memory.
  template <class Action>
  int Run(Action& action) {
    return Run([](void* erased) { (*static_cast<Action*>(erased))(); }, &action);
  }

 private:
  static int Run(void (*action)(void*), void* argument);
};

}  // namespace immintrin
