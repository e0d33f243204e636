// The thread that tells running code when to poll. A poll in a loop is then one comparison of a
// flag, and comes after a known time whatever the loop does.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace immintrin::kernel::ticker {

using Flag = std::atomic<uint32_t>;

constexpr std::chrono::milliseconds kTick{8};

// Clears the flag, and sets it again within a tick. If there can be no thread, it stays set.
void Arm(Flag& flag) noexcept;

// Before the flag's memory goes.
void Forget(Flag& flag) noexcept;

// Ends the thread. Nothing may call `Arm` meanwhile.
void Close() noexcept;

}  // namespace immintrin::kernel::ticker
