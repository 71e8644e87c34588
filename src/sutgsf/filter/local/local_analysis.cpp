#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/local/buddy_check.hpp"
#include "sutgsf/filter/local/local_domain.hpp"
#include "sutgsf/filter/recovery/alarm.hpp"
#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Beyond so many observations, more of them do not lengthen adaptive inflation's steps.
constexpr double observations_per_step = 1000;

class LocalAnalysis final : public Analysis {
 public:
  explicit LocalAnalysis(const Context& context) : context_(context) {}

  void prepare(const std::shared_ptr<const Network>& network) override {
    if (network == network_) return;
    const Settings& settings = context_.settings;
    neighbourhoods_ = {context_.system.coordinates, network->positions, settings.localization.value_or(0),
                       settings.local_block};
    if (network->errors.independent) buddies_.prepare(neighbourhoods_, neighbourhoods_.domains(), network->size);
    neighbourhoods_.add_placeless(std::ssize(context_.system.model.estimated), network->size);
    network_ = network;
  }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) override {
    room.add(Neighbourhoods::least_bytes(sizes.states / context_.settings.local_block));
    room.lists(sizes.observations, likelihood_.equations);
    room(figures_, sizes.states, figure_count);
    return {.columns = width, .local = true};
  }

  void smooth(const Likelihood& likelihood, const LinearizationPoints& used, LinearizationPoints& next) override {
    set_equations(likelihood, outlier_probability_);
    const Index directions = used.start.size();
    const View shifts = next.start.set_local(context_.system.states, directions);
    const auto smooth_domain = [&](LocalDomain& domain, Index d) {
      const Range states = neighbourhoods_.states_of({d, 1});
      domain.gather(likelihood_, neighbourhoods_.around(d), used.start.local_shift(states.first));
      domain.solve(1);
      const ConstSpan shift = domain.coefficients().first(directions);
      for (Index i = states.first; i < states.end(); ++i) copy_scaled(shifts.row(i), 1, shift);
    };
    for_each_domain(smooth_domain, {shifts});
    next.joint.reset(used.joint.size());
  }

  void analyse(const Linearization& fit, const Likelihood& likelihood, const LinearizationPoints& used, Branch& branch,
               Effort& effort) override {
    const Index states = context_.system.states;
    branch.statistics = set_equations(likelihood, branch.outlier_probability);
    branch.mean.resize(states);
    branch.root.resize(states, fit.wide().cols());
    branch.local_log_likelihood.resize(states);
    figures_.resize(states, figure_count);
    for_each_domain([&](LocalDomain& domain, Index d) { analyse_domain(domain, d, fit, used.start, branch); },
                    {branch.root, as_column(branch.mean), as_column(branch.local_log_likelihood), figures_});

    // Each observation is counted in many domains; scaled back to once, the sums stand for the whole.
    std::array<double, figure_count> sums{};
    for (Index i = 0; i < states; ++i) {
      for (Index f = 0; f < figure_count; ++f) sums[f] += figures_(i, f);
      branch.statistics.log_likelihood += branch.local_log_likelihood[i];
    }
    branch.domain_share = sums[coverage] > 0 ? static_cast<double>(likelihood.size()) / sums[coverage] : 0;
    branch.statistics.log_likelihood *= branch.domain_share;
    branch.statistics.misfit = branch.domain_share * sums[misfit];
    const Index branches = std::max<Index>(std::ssize(context_.system.process_noise.terms), 1) * network_->branches();
    effort.widened += sums[widened] / static_cast<double>(states * context_.settings.components * branches);
  }

 private:
  enum Figure : std::uint8_t { coverage, misfit, widened, figure_count };

  /// Shares the domains among the group's ranks and their threads. `work` writes its states' rows of each result.
  void for_each_domain(FunctionRef<LocalDomain&, Index> work, std::initializer_list<View> results) {
    const auto exchanging = context_.clock.enter(Phase::communicate);
    const auto in_this_rank = [&](Range own) {
      const auto scope = context_.clock.enter(Phase::update);
      const OneBlasThread one_thread;  // set here, so that no thread needs to
      in_threads(context_.settings.threads, own, [&](int thread, Range part) {
        for (Index d = part.first; d < part.end(); ++d) work(domains_[thread].domain, d);
      });
    };
    context_.team.group().share(neighbourhoods_.domains(), in_this_rank, [&](Packet& packet, Range part) {
      const Range states = neighbourhoods_.states_of(part);
      for (const View& result : results) packet.block(result.band(states.first, states.count));
    });
  }

  /// Also gives the figures that each observation yields alone.
  InnovationStatistics set_equations(const Likelihood& likelihood, Vector& outlier_probability) {
    prepare(likelihood.observations->network);
    likelihood_.seen = likelihood.seen;
    likelihood_.approximate = likelihood.approximate;
    likelihood_.equations.assign(network_->size, {});
    outlier_probability.clear();
    buddies_.judge(likelihood);
    InnovationStatistics fit;
    for (Index j = 0; j < likelihood.size(); ++j) {
      const double variance = squared_norm(likelihood.seen.row(j));
      const ScalarUpdate alone =
          scalar_update(likelihood, j, likelihood.innovation[j], variance, buddies_.probabilities(j));
      fit.bias += alone.standardized;
      fit.inflation_score += variance * (square(alone.score) - alone.shrink) / 2;
      // The Gaussian error that would move the mean as the error, or its mixture, does.
      const double error_variance = alone.error_share / alone.precision;
      const double innovation = alone.score / alone.precision;
      const double constant = alone.log_likelihood + (innovation * alone.score - std::log(alone.error_share)) / 2;
      likelihood_.equations[likelihood.observations->present[j]] = {j, 1 / error_variance, innovation, constant};
      if (likelihood.independent != nullptr) outlier_probability.push_back(alone.outlier_probability);
    }
    fit.inflation_score *= std::min(1.0, observations_per_step / static_cast<double>(likelihood.size()));
    return fit;
  }

  void analyse_domain(LocalDomain& domain, Index d, const Linearization& fit, const LinearizationPoint& used,
                      Branch& branch) {
    const Range states = neighbourhoods_.states_of({d, 1});
    const ConstSpan shift = used.local_shift(states.first);
    domain.gather(likelihood_, neighbourhoods_.around(d), shift);
    domain.solve(1);
    const bool was_lost = context_.remedies.widens_domains && likelihood_.approximate && widen_if_lost(domain);
    const ConstSpan coefficients = domain.coefficients();
    for (Index i = states.first; i < states.end(); ++i) {
      figures_(i, widened) = was_lost ? 1 : 0;
      figures_(i, coverage) = domain.coverage();
      figures_(i, misfit) = domain.misfit();
      branch.local_log_likelihood[i] = domain.log_likelihood();
      branch.mean[i] = fit.mean()[i] - dot(shift, fit.wide().row(i)) + dot(coefficients, fit.wide().row(i));
    }
    domain.posterior_rows(fit.wide().band(states.first, states.count),
                          branch.root.view().band(states.first, states.count));
  }

  /// The truth is lost in one place at a time, so each domain widens its own forecast.
  static bool widen_if_lost(LocalDomain& domain) {
    if (domain.coverage() == 0 || domain.misfit() < 1.5 * domain.coverage()) return false;
    const double count = square(domain.coverage()) / domain.squared_coverage();
    if (!looks_lost(count * domain.misfit() / domain.coverage(), count, local_alarm)) return false;
    for (std::size_t attempt = 1; attempt < widenings.size(); ++attempt) {
      const double before = domain.log_likelihood();
      domain.solve(widenings[attempt]);
      if (domain.log_likelihood() > before) continue;
      domain.solve(widenings[attempt - 1]);
      return attempt > 1;
    }
    return true;
  }

  Context context_;
  std::shared_ptr<const Network> network_;
  Neighbourhoods neighbourhoods_;
  BuddyCheck buddies_;
  LocalLikelihood likelihood_;
  /// One for each thread, on cache lines of its own.
  struct alignas(128) OwnDomain {
    LocalDomain domain;
  };
  std::vector<OwnDomain> domains_{static_cast<std::size_t>(context_.settings.threads)};
  /// By state.
  Matrix figures_;
  Vector outlier_probability_;
};

}  // namespace

std::unique_ptr<Analysis> make_local_analysis(const Context& context) {
  return std::make_unique<LocalAnalysis>(context);
}

}  // namespace sutgsf
