#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/local/buddy_check.hpp"
#include "sutgsf/filter/local/domain_pack.hpp"
#include "sutgsf/filter/local/local_domain.hpp"
#include "sutgsf/filter/local/placeless_sums.hpp"
#include "sutgsf/filter/recovery/alarm.hpp"
#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {
namespace {

/// Beyond so many observations, more of them do not lengthen adaptive inflation's steps.
constexpr double observations_per_step = 1000;

class LocalAnalysis final : public Analysis {
 public:
  explicit LocalAnalysis(const Context& context)
      : context_(context),
        placeless_(context.rows.banded() && !context.whole.model.estimated.empty()
                       ? std::make_unique<PlacelessSums>(context)
                       : nullptr),
        domains_(context.domains != nullptr ? *context.domains : own_domains_) {}

  void prepare(const std::shared_ptr<const Network>& network) override {
    if (network == network_) return;
    const System& system = context_.system;
    if (domains_.size() == 0) {
      own_domains_ = {system.coordinates, context_.settings};
      own_domains_.add_placeless(std::ssize(system.model.estimated));
    }
    network_ = network;
    neighbourhoods_ = std::make_unique<Neighbourhoods>(system.coordinates, context_.settings, domains_, *network);
    if (network->size > 0 && network->list == nullptr) neighbourhoods_->store();
    if (network->errors.independent) buddies_.prepare(*neighbourhoods_, *network);
    if (placeless_) placeless_->prepare(domains_, *neighbourhoods_, *network);
    for (Worker& worker : workers_) worker.search.centre = -1;
  }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) override {
    room.add(Domains::bytes_for(sizes.states) +
             Neighbourhoods::least_bytes(sizes.states / context_.settings.local_block));
    room.lists(sizes.observations, likelihood_.equations);
    room(figures_, sizes.states, figure_count);
    return {.columns = width, .local = true};
  }

  void smooth(const Likelihood& likelihood, const LinearizationPoints& used, LinearizationPoints& next) override {
    set_equations(likelihood, used.start, outlier_probability_);
    const Index directions = used.start.size();
    const View shifts = next.start.set_local(context_.system.states, directions);
    const auto set_shift = [&](Index d, ConstSpan coefficients) {
      for (const Index i : domains_.states({d, 1})) copy_scaled(shifts.row(i), 1, coefficients.first(directions));
    };
    const auto alone = [&](Worker& worker, Index d) {
      gather(worker, d, shift_of(d, used.start));
      worker.domain.solve(1);
      set_shift(d, worker.domain.coefficients());
    };
    const auto together = [&](Worker& worker) {
      for (int lane = 0; lane < worker.pack.size(); ++lane) {
        const Index d = worker.packed[lane];
        worker.pack.solved(lane) ? set_shift(d, worker.pack.coefficients(lane)) : alone(worker, d);
      }
    };
    for_each_domain(used.start, alone, together, {shifts});
    next.joint.reset(used.joint.size());
  }

  void analyse(const Linearization& fit, const Likelihood& likelihood, const LinearizationPoints& used, Branch& branch,
               Effort& effort) override {
    const Index states = context_.system.states;
    branch.statistics = set_equations(likelihood, used.start, branch.outlier_probability);
    branch.local = true;
    branch.mean.resize(states);
    branch.root.resize(states, fit.wide().cols());
    branch.local_log_likelihood.resize(states);
    figures_.resize(states, figure_count);
    if (context_.settings.automatic_inflation) branch.surprise.resize(states, 2);
    for_each_domain(
        used.start, [&](Worker& worker, Index d) { analyse_domain(worker, d, fit, used.start, branch); },
        [&](Worker& worker) { analyse_pack(worker, fit, used.start, branch); },
        {branch.root, as_column(branch.mean), as_column(branch.local_log_likelihood), figures_, branch.start.root,
         as_column(branch.start.mean), branch.surprise});
    if (!branch.fitted.empty()) fit_window(fit, used.start, branch);

    // Each observation is counted in many domains; scaled back to once, the sums stand for the whole.
    std::array<double, figure_count + 1> sums{};
    context_.rows.sum(as_column(sums), [&](Range rows, View part) {
      for (Index i = rows.first; i < rows.end(); ++i) {
        for (Index f = 0; f < figure_count; ++f) part(f, 0) += figures_(i, f);
        part(figure_count, 0) += branch.local_log_likelihood[i];
      }
    });
    branch.domain_share = sums[coverage] > 0 ? static_cast<double>(likelihood.observations->all()) / sums[coverage] : 0;
    branch.statistics.log_likelihood = sums.back() * branch.domain_share;
    branch.statistics.misfit = branch.domain_share * sums[misfit];
    const Index branches = std::max<Index>(std::ssize(context_.whole.process_noise.terms), 1) * network_->branches();
    effort.widened +=
        sums[widened] / static_cast<double>(context_.rows.all() * context_.settings.components * branches);
  }

 private:
  enum Figure : std::uint8_t { coverage, misfit, widened, figure_count };

  /// One for each thread, on cache lines of its own.
  struct alignas(128) Worker {
    LocalDomain domain;
    DomainPack pack;
    /// The domain in each lane.
    ByLane<Index> packed{};
    Neighbourhoods::Search search;
    Matrix rows, updated;
  };

  /// Shares so many items among the group's ranks and their threads.
  void share(Index count, FunctionRef<Worker&, Range> work, FunctionRef<Packet&, Range> transfer) {
    const auto exchanging = context_.clock.enter(Phase::communicate);
    const auto in_this_rank = [&](Range own) {
      const auto scope = context_.clock.enter(Phase::update);
      const OneBlasThread one_thread;  // set here, so that no thread needs to
      in_threads(context_.settings.threads, own, [&](int thread, Range part) { work(workers_[thread], part); });
    };
    context_.group.share_work(count, in_this_rank, transfer);
  }

  ConstSpan shift_of(Index d, const LinearizationPoint& used) const {
    return used.local_shift(domains_.states({d, 1})[0]);
  }

  /// Each domain goes `alone`, or in a solved pack `together` with others. Both write their states' rows of each
  /// result, in which the states may come several times over.
  void for_each_domain(const LinearizationPoint& used, FunctionRef<Worker&, Index> alone, FunctionRef<Worker&> together,
                       std::initializer_list<View> results) {
    const auto work = [&](Worker& worker, Range part) {
      DomainPack& pack = worker.pack;
      pack.clear();
      for (Index d = part.first; d < part.end(); ++d) {
        if (neighbourhoods_->has_place(d) &&
            DomainPack::suits(likelihood_.seen.cols(), std::ssize(domains_.states({d, 1})))) {
          worker.packed[pack.size()] = d;
          pack.add(likelihood_, neighbourhoods_->around(d, worker.search), shift_of(d, used));
        } else {
          alone(worker, d);
        }
        if (pack.size() == 0 || (!pack.full() && d + 1 < part.end())) continue;
        pack.solve(likelihood_);
        together(worker);
        pack.clear();
      }
    };
    share(domains_.size(), work, [&](Packet& packet, Range part) {
      const std::span<const Index> states = domains_.states(part);
      for (Index first = 0, end = 0; first < std::ssize(states); first = end) {
        while (end < std::ssize(states) && states[end] - states[first] == end - first) ++end;
        for (const View& result : results) {
          for (Index row = states[first]; row < result.rows(); row += context_.system.states)
            packet.block(result.band(row, end - first));
        }
      }
    });
  }

  /// An observation within a window is no function of the states at its end, so it gets an analysis of its own.
  void fit_window(const Linearization& fit, const LinearizationPoint& used, Branch& branch) {
    const auto fit_one = [&](Worker& worker, Index j) {
      if (network_->block_of(j) < 0) return;
      const ConstSpan shift = used.local_shift(heaviest(network_->list->stencil(j)));
      const ConstSpan row = fit.passing().root.row(j);
      worker.domain.gather(likelihood_, neighbourhoods_->around_observation(j, worker.search), shift);
      worker.domain.solve(1);
      branch.fitted[j] += dot(worker.domain.coefficients(), row) - dot(shift, row);
    };
    const auto fit_some = [&](Worker& worker, Range part) {
      for (Index j = part.first; j < part.end(); ++j) fit_one(worker, j);
    };
    share(network_->size, fit_some,
          [&](Packet& packet, Range part) { packet.block(as_column(branch.fitted).band(part.first, part.count)); });
  }

  /// Also gives the figures that each observation yields alone.
  InnovationStatistics set_equations(const Likelihood& likelihood, const LinearizationPoint& used,
                                     Vector& outlier_probability) {
    prepare(likelihood.observations->network);
    likelihood_.seen = likelihood.seen;
    likelihood_.approximate = likelihood.approximate;
    likelihood_.equations.assign(network_->size, {});
    outlier_probability.clear();
    buddies_.judge(likelihood);
    by_block_.reset(context_.rows.own_blocks().count, 2);
    for (Index j = 0; j < likelihood.size(); ++j) {
      const double variance = squared_norm(likelihood.seen.row(j));
      const ScalarUpdate alone =
          scalar_update(likelihood, j, likelihood.innovation[j], variance, buddies_.probabilities(j));
      const double score = variance * (square(alone.score) - alone.shrink) / 2;
      if (const Index block = network_->block_of(likelihood.observations->present[j]); block >= 0) {
        by_block_(block, 0) += alone.standardized;
        by_block_(block, 1) += score;
      }
      // The Gaussian error that would move the mean as the error, or its mixture, does.
      const double error_variance = alone.error_share / alone.precision;
      const double innovation = alone.score / alone.precision;
      const double constant = alone.log_likelihood + (innovation * alone.score - std::log(alone.error_share)) / 2;
      likelihood_.equations[likelihood.observations->present[j]] = {j, 1 / error_variance, innovation, constant, score};
      if (likelihood.independent != nullptr) outlier_probability.push_back(alone.outlier_probability);
    }
    if (placeless_) placeless_->add_up(likelihood_, used.local_shifts());
    std::array<double, 2> sums{};
    context_.rows.sum(sums, by_block_);
    const double share = std::min(1.0, observations_per_step / static_cast<double>(likelihood.observations->all()));
    return {.bias = sums[0], .inflation_score = sums[1] * share};
  }

  void gather(Worker& worker, Index d, ConstSpan shift) const {
    if (placeless_ && !neighbourhoods_->has_place(d)) {
      worker.domain.take_sums(likelihood_, placeless_->sums());
    } else {
      worker.domain.gather(likelihood_, neighbourhoods_->around(d, worker.search), shift);
    }
  }

  void set_means(std::span<const Index> states, const DomainFit& domain, bool was_lost, ConstSpan coefficients,
                 const Linearization& fit, ConstSpan shift, Branch& branch) {
    for (const Index i : states) {
      figures_(i, widened) = was_lost ? 1 : 0;
      figures_(i, coverage) = domain.coverage;
      figures_(i, misfit) = domain.misfit;
      branch.local_log_likelihood[i] = domain.log_likelihood;
      if (branch.surprise.rows() > 0)
        std::ranges::copy(std::array{squared_norm(coefficients), domain.score}, &branch.surprise(i, 0));
      branch.mean[i] = fit.mean()[i] - dot(shift, fit.wide().row(i)) + dot(coefficients, fit.wide().row(i));
    }
  }

  void analyse_pack(Worker& worker, const Linearization& fit, const LinearizationPoint& used, Branch& branch) {
    DomainPack& pack = worker.pack;
    ByLane<std::span<const Index>> states{};
    for (int lane = 0; lane < pack.size(); ++lane) {
      const Index d = worker.packed[lane];
      if (!pack.solved(lane) || seems_lost(pack.fit(lane))) {
        analyse_domain(worker, d, fit, used, branch);
        continue;
      }
      states[lane] = domains_.states({d, 1});
      const ConstSpan coefficients = pack.coefficients(lane);
      set_means(states[lane], pack.fit(lane), false, coefficients, fit, shift_of(d, used), branch);
      for (const Index i : states[lane]) {
        for (Index past = i; past < std::ssize(branch.start.mean); past += fit.wide().rows())
          branch.start.mean[past] += dot(coefficients, branch.start.root.row(past));
      }
    }
    pack.posterior_rows(states, fit.wide(), branch.root);
    for (Index first = 0; first < std::ssize(branch.start.mean); first += fit.wide().rows()) {
      const View past = branch.start.root.view().band(first, fit.wide().rows());
      pack.posterior_rows(states, past, past);
    }
  }

  void analyse_domain(Worker& worker, Index d, const Linearization& fit, const LinearizationPoint& used,
                      Branch& branch) {
    LocalDomain& domain = worker.domain;
    const std::span<const Index> states = domains_.states({d, 1});
    const ConstSpan shift = used.local_shift(states[0]);
    gather(worker, d, shift);
    domain.solve(1);
    const bool was_lost = seems_lost(domain.fit()) && widen(domain);
    const ConstSpan coefficients = domain.coefficients();
    set_means(states, domain.fit(), was_lost, coefficients, fit, shift, branch);
    const Index count = std::ssize(states);
    if (branch.start.mean.empty() && states.back() - states[0] == count - 1) {
      domain.posterior_rows(fit.wide().band(states[0], count), branch.root.view().band(states[0], count));
    } else {
      update_scattered_rows(worker, states, fit.wide(), coefficients, branch);
    }
    // The tapers' own mean, weighted by themselves, is 0.7 amid even observations and falls beyond their edge.
    const bool beyond_edge = domain.fit().squared_coverage < 0.55 * domain.fit().coverage;
    for (const Index i : was_lost&& beyond_edge ? states : std::span<const Index>())
      limit_widening(branch.root.row(i), fit.wide().row(i), domain.widening());
  }

  /// The smoother's past goes with the same transform. A widening is noise to it, and does not make it wider.
  void update_scattered_rows(Worker& worker, std::span<const Index> states, ConstView wide, ConstSpan coefficients,
                             Branch& branch) const {
    const Index layers = 1 + std::ssize(branch.start.mean) / wide.rows();
    const auto each_row = [&](auto visit) {
      for (Index layer = 0, row = 0; layer < layers; ++layer) {
        for (const Index i : states) visit(row++, i, (layer - 1) * wide.rows() + i);
      }
    };
    for (Matrix* rows : {&worker.rows, &worker.updated}) rows->resize(layers * std::ssize(states), wide.cols());
    each_row([&](Index row, Index i, Index past) {
      copy_scaled(worker.rows.row(row), 1, past < 0 ? wide.row(i) : branch.start.root.row(past));
    });
    worker.domain.posterior_rows(worker.rows, worker.updated);
    const double widening = worker.domain.widening();
    each_row([&](Index row, Index i, Index past) {
      copy_scaled(past < 0 ? branch.root.row(i) : branch.start.root.row(past), past < 0 ? 1 : 1 / widening,
                  worker.updated.row(row));
      if (past >= 0) branch.start.mean[past] += dot(coefficients, worker.rows.row(row)) / square(widening);
    });
  }

  /// The truth is lost in one place at a time, so each domain widens its own forecast.
  bool seems_lost(const DomainFit& domain) const {
    if (!context_.remedies.widens_domains || !likelihood_.approximate) return false;
    if (domain.coverage == 0 || domain.misfit < 1.5 * domain.coverage) return false;
    const double count = square(domain.coverage) / domain.squared_coverage;
    return looks_lost(count * domain.misfit / domain.coverage, count, local_alarm);
  }

  /// A state that the observations hardly reach would keep all of it, cycle after cycle. So it keeps no more than they
  /// have taken from it, counted twice.
  static void limit_widening(Span posterior, ConstSpan forecast, double widening) {
    const double grown = squared_norm(posterior) / squared_norm(forecast);
    const double most = square(square(widening) / grown);
    if (grown > most) copy_scaled(posterior, std::sqrt(most / grown), posterior);
  }

  /// Returns whether that has helped.
  static bool widen(LocalDomain& domain) {
    for (std::size_t attempt = 1; attempt < widenings.size(); ++attempt) {
      const double before = domain.fit().log_likelihood;
      domain.solve(widenings[attempt]);
      if (domain.fit().log_likelihood > before) continue;
      domain.solve(widenings[attempt - 1]);
      return attempt > 1;
    }
    return true;
  }

  Context context_;
  std::shared_ptr<const Network> network_;
  std::unique_ptr<PlacelessSums> placeless_;
  Domains own_domains_;
  const Domains& domains_;
  std::unique_ptr<Neighbourhoods> neighbourhoods_;
  BuddyCheck buddies_;
  LocalLikelihood likelihood_;
  std::vector<Worker> workers_{static_cast<std::size_t>(context_.settings.threads)};
  /// By state.
  Matrix figures_;
  Matrix by_block_;
  Vector outlier_probability_;
};

}  // namespace

std::unique_ptr<Analysis> make_local_analysis(const Context& context) {
  return std::make_unique<LocalAnalysis>(context);
}

}  // namespace sutgsf
