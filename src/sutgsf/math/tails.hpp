#pragma once

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/random.hpp"
#include "sutgsf/gaussian.hpp"

// Laplace's and Student's errors are Gaussians whose variance is itself random: exponential, or inverse gamma.
namespace sutgsf {

struct ScaledTerm {
  double weight;
  /// The term's variance, divided by the variance of the whole distribution.
  double variance;
};

/// Returns a few Gaussians whose mixture has nearly the density of the given distribution.
std::vector<ScaledTerm> scale_mixture(const Tails& tails);

/// Returns the relative variance of that mixture's term of largest weight, or 1 for Gaussian tails.
double heaviest_variance(const Tails& tails);

/// Draws from the exact distribution, not from its scale mixture, scaled to a variance of one.
double draw_with(const Tails& tails, Random& random);

}  // namespace sutgsf
