#include "sutgsf/math/tails.hpp"

#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Calls use(distribution, scale) with the Boost distribution for these tails, and the scale that gives it unit
/// variance.
double with_distribution(const Tails& tails, const auto& use) {
  if (tails.kind == Tails::Kind::laplace) return use(boost::math::laplace(), std::sqrt(0.5));
  return use(boost::math::students_t(tails.degrees), std::sqrt(1 - 2 / tails.degrees));
}

}  // namespace

// The trapezoidal rule in the logarithm of the variance, which converges quickly on so smooth an integrand.
std::vector<ScaledTerm> scale_mixture(const Tails& tails) {
  const bool laplace = tails.kind == Tails::Kind::laplace;
  const double half = tails.degrees / 2;
  const double step = laplace ? 0.7 : std::min(1.4 / std::sqrt(half), 1.2);
  std::vector<ScaledTerm> scales;
  double total = 0;
  for (int k = -12; k <= 12; ++k) {
    const double u = k * step;
    const double weight = std::exp(laplace ? u + 1 - std::exp(u) : half * (1 - u - std::exp(-u)));
    if (weight < (k < 0 ? 5e-3 : laplace ? 1e-15 : 1e-7)) continue;
    scales.push_back({weight, heaviest_variance(tails) * std::exp(u)});
    total += weight;
  }
  for (ScaledTerm& scale : scales) scale.weight /= total;
  return scales;
}

double heaviest_variance(const Tails& tails) { return tails.kind == Tails::Kind::student ? 1 - 2 / tails.degrees : 1; }

double draw_with(const Tails& tails, Random& random) {
  const double chance = std::max(random.uniform(), 0x1p-54);
  return with_distribution(tails, [&](const auto& shape, double scale) { return quantile(shape, chance) * scale; });
}

}  // namespace sutgsf
