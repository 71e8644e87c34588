#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/random.hpp"
#include "sutgsf/gaussian.hpp"

// Laplace's and Student's errors are Gaussians whose variance is itself random: exponential, or inverse gamma.
namespace sutgsf {

struct ScaledTerm {
  double weight;
  /// Over that of the whole.
  double variance;
};

/// A few such Gaussians, whose mixture has nearly the same density.
std::vector<ScaledTerm> scale_mixture(const Tails& tails);

/// Of the heaviest of those; 1 for a Gaussian.
double heaviest_variance(const Tails& tails);

/// From the distribution itself, with a variance of one.
double draw_with(const Tails& tails, Random& random);

}  // namespace sutgsf
