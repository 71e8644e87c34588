#pragma once

#include <cstdint>
#include <vector>

namespace sutgsf {

/// One term of a prior or of a noise. Give one of `variance`, `covariance` and `ensemble`.
struct Gaussian {
  double weight = 1;
  /// One number serves for every entry, and none means zero.
  std::vector<double> mean = {};
  /// One number serves for every entry.
  std::vector<double> variance = {};
  /// By rows. It may be singular.
  std::vector<std::vector<double>> covariance = {};
  /// One member in each row. Gives the mean too, and the covariance by 1 / (N - 1).
  std::vector<std::vector<double>> ensemble = {};
};

/// The weights sum to one.
using Mixture = std::vector<Gaussian>;

/// The shape of errors that are independent of each other. Their mean and variance stay those given.
struct Tails {
  enum class Kind : std::uint8_t { gaussian, laplace, student };
  Kind kind = Kind::gaussian;
  /// Of Student's t: above 2.
  double degrees = 4;
};

}  // namespace sutgsf
