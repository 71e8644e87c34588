#include "machine.hpp"

#include <array>
#include <chrono>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf::bench {
namespace {

double best_seconds(auto work) {
  double best = infinity;
  for (int attempt = 0; attempt < 20; ++attempt) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

}  // namespace

Peak measure_peak() {
  constexpr int chains = 12;
  constexpr int rounds = 500'000;
  volatile double opaque = 0.5;
  const double arithmetic = best_seconds([&] {
    const double factor = opaque;
    std::array<Pack<>, chains> sums{};
    for (Pack<>& sum : sums) sum += opaque;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (Pack<>& sum : sums) sum = sum * factor + factor;
    }
    for (const Pack<>& sum : sums) opaque = sum_of_lanes(sum) / (2 * pack_width);
  });

  constexpr Index numbers = 250'001;
  Matrix buffers(2, numbers);
  const double copying = best_seconds([&] {
    copy_scaled(buffers.row(0), opaque, buffers.row(1));
    opaque = buffers(0, numbers - 1);
  });
  return {2.0 * chains * pack_width * rounds / arithmetic, 2.0 * numbers * sizeof(double) / copying};
}

}  // namespace sutgsf::bench
