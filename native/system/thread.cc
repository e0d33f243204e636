#include "system/thread.h"

// glibc 2.34 gave these new versions when it moved them. The old ones are the same functions.
#if defined(__GLIBC__) && defined(__x86_64__)
asm(".symver pthread_create, pthread_create@GLIBC_2.2.5");
asm(".symver pthread_join, pthread_join@GLIBC_2.2.5");
#elif defined(__GLIBC__) && defined(__aarch64__)
asm(".symver pthread_create, pthread_create@GLIBC_2.17");
asm(".symver pthread_join, pthread_join@GLIBC_2.17");
#endif

namespace immintrin::system {

bool Thread::Start(void* (*run)(void*), void* data) {
  return pthread_create(&handle_, nullptr, run, data) == 0;
}

Thread::~Thread() {
  if (started_) pthread_join(handle_, nullptr);
}

}  // namespace immintrin::system
