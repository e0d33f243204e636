// Prints the median nanoseconds for each value of std::mt19937, over fills of 65,536.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <random>
#include <vector>

int main() {
  std::mt19937 engine(1);
  std::vector<uint32_t> values(65536);
  std::vector<double> times(201);
  for (double& time : times) {
    const auto start = std::chrono::steady_clock::now();
    for (uint32_t& value : values) value = static_cast<uint32_t>(engine());
    asm volatile("" : : "r"(values.data()) : "memory");
    const auto end = std::chrono::steady_clock::now();
    time = std::chrono::duration<double, std::nano>(end - start).count();
  }
  std::sort(times.begin(), times.end());
  std::printf("%g\n", times[times.size() / 2] / static_cast<double>(values.size()));
}
