#include <cmath>
#include <cstdio>
#include <sutgsf/sutgsf.hpp>

// A pendulum's angle and speed, from noisy readings of its bob's horizontal position.
int main() {
  const auto swing = [](std::span<double> x, double /*time*/, double step) {
    x[1] -= step * 9.81 * std::sin(x[0]);
    x[0] += step * x[1];
  };
  const auto position = [](std::span<const double> x, std::span<double> y) { y[0] = std::sin(x[0]); };
  sutgsf::Filter filter({.states = 2,
                         .observations = 1,
                         .model = swing,
                         .observe = position,
                         .prior = {{.mean = {0.5, 0}, .variance = {0.1, 1}}},
                         .observation_noise = {{.variance = {0.0004}}},
                         .dt = 0.001},
                        {.components = 3, .passes = 3});
  double time = 0;
  for (const double reading : {0.73, 0.68, 0.62, 0.46, 0.31, 0.06}) {
    const sutgsf::Estimate& estimate = filter.assimilate(time, {&reading, 1});
    std::printf("t = %.1f: angle %.2f +- %.2f\n", time, estimate.mean[0], estimate.std[0]);
    time += 0.1;
  }
}
