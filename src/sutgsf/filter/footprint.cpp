#include "sutgsf/filter/footprint.hpp"

#include "sutgsf/filter/forecast/process_noise.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

// Measured: what the libraries and their buffers grow by once a run starts.
constexpr double library_bytes = 6e6;

/// All in doubles, so that no product overflows. The methods count the numbers in the filter's buffers.
struct Sizes {
  const Settings& settings;
  double states = 0;
  double rank = static_cast<double>(settings.rank_rule.max_rank);
  double components = static_cast<double>(settings.components);
  double observations = 0;
  /// Observed rows that need a copy of their own.
  double copied_rows = 0;
  double noise = 0;
  double branches = 1;
  bool curved = false;

  /// A large matrix is padded to whole packs, and on average half a huge page is unused.
  static double matrix(double rows, double cols) {
    const double numbers = rows * 4 * std::ceil(cols / 4);
    return numbers < 32768 ? numbers : std::max(numbers + 131072, 262144.0);
  }

  double columns() const { return settings.published() ? states : (curved ? 2 : 1) * rank + noise; }
  double term_columns() const { return settings.localization ? columns() : std::min(states, columns()); }
  double stacked_columns() const { return components * branches * (term_columns() + 1); }
  double outcome() const { return branches * (matrix(states, term_columns()) + 3 * states); }

  /// What any rank needs to run one component.
  double worker() const {
    const double vectors = states * (6 + 4 * pack_width + components) + observations * (settings.localization ? 15 : 7);
    const double start = matrix(states, rank) * (settings.rotate ? 2 : 1) + (noise > 0 ? 2 * matrix(states, noise) : 0);
    const double forecast = matrix(states, curved ? 2 * rank + 1 : rank + 1) + matrix(states, columns() - noise);
    if (settings.published()) return vectors + start + 3 * forecast + 3 * square(states + observations);
    const double fit =
        matrix(copied_rows, columns()) + (noise > 0 || settings.passes > 1 ? matrix(states, columns()) : 0);
    const double refits = settings.passes > 1
                              ? std::min<double>(settings.passes - 1, 2) * (forecast + fit) + 4 * matrix(states, rank)
                              : 0;
    const double analysis = states <= columns()
                                ? matrix(states + observations, states + observations) + matrix(columns(), states)
                                : matrix(observations, columns()) + 3 * square(columns());
    return vectors + start + forecast + fit + refits + (settings.localization ? 0 : analysis);
  }

  /// The root's vectors and its truncated root.
  double estimate() const { return 12 * states + matrix(states, rank); }

  double truncation() const {
    const double size = std::min(states, stacked_columns());
    if (settings.published()) return 6 * square(states);
    const bool single = components * branches == 1;
    if (single && rank == states) return columns() > states ? 0 : square(states);
    return (single ? 0 : matrix(states, stacked_columns())) * (size == states ? 3 : 1) + 5 * square(size);
  }
};

}  // namespace

double least_bytes(Index states, const Settings& settings) {
  const Sizes sizes{settings, static_cast<double>(states)};
  const double on_root =
      settings.solver == TruncationSolver::root ? sizes.components * sizes.outcome() + sizes.truncation() : 0;
  return sizeof(double) * (sizes.worker() + sizes.estimate() + on_root);
}

Footprint footprint(const System& system, const Settings& settings, Index rows, int ranks, double loaded) {
  Sizes sizes{settings, static_cast<double>(system.states)};
  sizes.observations = static_cast<double>(system.observations);
  sizes.copied_rows = std::ssize(system.model.observer->selection()) == system.states ? 0 : sizes.observations;
  sizes.components = std::max(sizes.components, static_cast<double>(system.prior.terms.size()));
  sizes.branches = static_cast<double>(system.branches()) * (settings.keeps_modes() ? 3 : 1);
  sizes.curved = !system.model.is_linear() || !system.model.observes_linearly();
  for (const Distribution::Term& term : system.process_noise.terms) {
    sizes.noise = std::max(sizes.noise, static_cast<double>(noise_columns(term, settings)));
  }

  const bool spread = settings.solver == TruncationSolver::scalapack;
  const double sent = ranks == 1 ? 0 : Sizes::matrix(sizes.states, sizes.rank) + sizes.outcome() / (spread ? ranks : 1);
  const double shared_in_group = ranks > sizes.components ? 2 * sizes.outcome() * sizes.components / ranks : 0;
  const double band = Sizes::matrix(sizes.states / ranks, sizes.stacked_columns()) +
                      Sizes::matrix(sizes.states / ranks, sizes.rank) +
                      2 * square(std::min(sizes.states, sizes.stacked_columns())) / ranks;
  const double any = sizes.worker() + 1.125 * (sent + shared_in_group) + (spread ? band : 0);
  const double links = static_cast<double>(std::min(settings.smoother_lag.value_or(0), rows));
  const double smoother = links * (60 + sizes.states * (6 + 3 * std::min(sizes.states, 2 * sizes.rank)));
  const double held = spread ? std::max(std::floor(sizes.components / ranks), 1.0) * sizes.outcome() +
                                   3 * sizes.components * sizes.states
                             : sizes.components * sizes.outcome() + sizes.truncation();
  // Recovery keeps one attempt while it makes another. Few runs come to that, so it counts half.
  const double attempts = settings.recovers() && sizes.curved && !settings.localization ? 1.5 : 1;
  const double base = loaded + library_bytes;
  const double other = any + std::ceil(sizes.components / ranks) * sizes.outcome();
  return {base + sizeof(double) * (any + sizes.estimate() + held +
                                   (spread ? 0 : (attempts - 1) * sizes.components * sizes.outcome()) + smoother),
          ranks > 1 ? base + sizeof(double) * other : 0};
}

}  // namespace sutgsf
