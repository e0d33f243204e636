#include "intrinsics/guard.h"

#include "cpu/region.h"

#if IMMINTRIN_X86 && !defined(_WIN32)

#include <pthread.h>
#include <setjmp.h>
#include <signal.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <iterator>

namespace immintrin {
namespace {

constexpr int kSignals[] = {SIGILL, SIGSEGV, SIGBUS, SIGFPE};

pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
thread_local int depth;
struct sigaction earlier[std::size(kSignals)];
std::atomic<pthread_t> owner;
// Null outside an action.
std::atomic<sigjmp_buf*> escape;
volatile sig_atomic_t caught;
uint32_t host_mxcsr;

// V8 relies on its own SIGSEGV handler for WebAssembly's bounds checks.
void PassOn(int signal, siginfo_t* info, void* context) {
  size_t index = 0;
  while (index + 1 < std::size(kSignals) && kSignals[index] != signal) ++index;
  const struct sigaction& action = earlier[index];
  if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) {
    sigaction(signal, &action, nullptr);
    raise(signal);
  } else if ((action.sa_flags & SA_SIGINFO) != 0) {
    action.sa_sigaction(signal, info, context);
  } else {
    action.sa_handler(signal);
  }
}

void Handle(int signal, siginfo_t* info, void* context) {
  sigjmp_buf* const target = escape;
  if (target == nullptr || pthread_equal(owner, pthread_self()) == 0) {
    PassOn(signal, info, context);
    return;
  }
  caught = signal;
  siglongjmp(*target, 1);
}

}  // namespace

Guard::Guard() {
  if (depth++ > 0) return;
  pthread_mutex_lock(&turn);
  owner = pthread_self();
  host_mxcsr = __builtin_ia32_stmxcsr();
  struct sigaction action{};
  action.sa_sigaction = Handle;
  // With the signal left unblocked, a jump has no mask to restore, which saves a system call a
  // case.
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  sigemptyset(&action.sa_mask);
  for (size_t i = 0; i < std::size(kSignals); ++i) sigaction(kSignals[i], &action, &earlier[i]);
}

Guard::~Guard() {
  if (--depth > 0) return;
  for (size_t i = 0; i < std::size(kSignals); ++i) sigaction(kSignals[i], &earlier[i], nullptr);
  pthread_mutex_unlock(&turn);
}

int Guard::Run(void (*action)(void*), void* argument) {
  sigjmp_buf here;
  caught = 0;
  if (sigsetjmp(here, 0) == 0) {
    escape.store(&here, std::memory_order_release);
    action(argument);
  } else {
    // The jump has skipped the code that takes the case's MXCSR out of force.
    __builtin_ia32_ldmxcsr(host_mxcsr);
  }
  escape.store(nullptr, std::memory_order_release);
  return caught;
}

}  // namespace immintrin

#else

namespace immintrin {

Guard::Guard() = default;
Guard::~Guard() = default;

int Guard::Run(void (*action)(void*), void* argument) {
  action(argument);
  return 0;
}

}  // namespace immintrin

#endif
