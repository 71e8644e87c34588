#include "sutgsf/filter/footprint.hpp"

#include "sutgsf/filter/process_noise.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr double program_bytes = 25e6;

/// All in doubles, so that no product overflows.
struct Sizes {
  double states = 0;
  double observations = 0;
  double rank = 0;
  /// Of one term's root.
  double columns = 0;
  double components = 0;
  double branches = 1;
};

double term_numbers(const Sizes& s, const Settings& settings) {
  return s.branches * s.states * (2 + (settings.published() ? s.states : s.columns));
}

/// What any rank needs to run one component.
double worker_numbers(const Sizes& s, const Settings& settings) {
  const double vectors = s.states * (30 + 4 * pack_width) + 15 * s.observations;
  const double mixture = s.states * (s.rank + s.components);
  if (settings.published()) return vectors + mixture + 6 * square(s.states + s.observations);
  const double pass = s.states * (2 * s.rank + s.columns) + s.observations * s.columns;
  const double update = s.observations * s.columns + 3 * square(s.columns);
  return vectors + mixture + pass * (settings.passes > 1 ? 3 : 1) + update;
}

double root_numbers(const Sizes& s, const Settings& settings) {
  const double terms = s.components * s.branches;
  const double width = terms * (s.columns + 1);
  // The outcomes twice: recovery keeps the best attempt while it makes another.
  const double outcomes = 2 * s.components * term_numbers(s, settings);
  const double merged = settings.published() ? 0 : s.states * width * (terms > 1 ? 2 : 1);
  return outcomes + merged + s.states * s.rank + 5 * square(std::min(s.states, width));
}

Sizes plain_sizes(Index states, const Settings& settings) {
  const auto rank = static_cast<double>(settings.ranks.max_rank);
  return {.states = static_cast<double>(states),
          .rank = rank,
          .columns = 2 * rank,
          .components = static_cast<double>(settings.components)};
}

}  // namespace

double least_bytes(Index states, const Settings& settings) {
  Sizes sizes = plain_sizes(states, settings);
  sizes.columns = sizes.rank;
  return sizeof(double) * (worker_numbers(sizes, settings) + root_numbers(sizes, settings));
}

Footprint footprint(const System& system, const Settings& settings, Index rows, int ranks) {
  Sizes sizes = plain_sizes(system.states, settings);
  sizes.observations = static_cast<double>(system.observations);
  sizes.components = std::max(sizes.components, static_cast<double>(system.prior.terms.size()));
  sizes.branches = static_cast<double>(system.branches());
  Index noise = 0;
  for (const Distribution::Term& term : system.process_noise.terms)
    noise = std::max(noise, noise_columns(term, settings));
  sizes.columns += static_cast<double>(noise);

  const double message = ranks > 1 ? term_numbers(sizes, settings) + sizes.states * sizes.rank : 0;
  const double shared = program_bytes + sizeof(double) * (worker_numbers(sizes, settings) + message);
  const double owned = std::ceil(sizes.components / ranks) * term_numbers(sizes, settings);
  const double links = static_cast<double>(std::min(settings.smoother_lag.value_or(0), rows));
  const double link = 60 + sizes.states * (6 + 3 * std::min(sizes.states, 2 * sizes.rank));
  return {shared + sizeof(double) * (root_numbers(sizes, settings) + links * link),
          ranks > 1 ? shared + sizeof(double) * owned : 0};
}

}  // namespace sutgsf
