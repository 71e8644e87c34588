#include "sutgsf/filter/local/local_analysis.hpp"

#include "sutgsf/filter/local/buddy_check.hpp"
#include "sutgsf/filter/local/domain_pack.hpp"
#include "sutgsf/filter/local/domain_widening.hpp"
#include "sutgsf/filter/local/parameter_domain.hpp"

namespace sutgsf {
namespace {

/// Beyond so many observations, more of them do not lengthen adaptive inflation's steps.
constexpr double observations_per_step = 1000;

class LocalAnalysis final : public Analysis {
 public:
  explicit LocalAnalysis(const Context& context)
      : context_(context),
        domains_(context.domains != nullptr ? *context.domains : own_domains_),
        parameters_(context) {}

  void prepare(const std::shared_ptr<const Sites>& sites) override {
    if (sites == sites_) return;
    const System& system = context_.system;
    if (context_.domains == nullptr && !sites_) {
      own_domains_ = {system.coordinates, context_.settings};
      own_domains_.add_placeless(std::ssize(system.model.estimated));
    }
    sites_ = sites;
    neighbourhoods_ = std::make_unique<Neighbourhoods>(system.coordinates, context_.settings, domains_, *sites);
    if (sites->size > 0 && sites->recur) neighbourhoods_->store();
    buddies_ = {};
    if (has_parameters()) parameters_.prepare(domains_, *neighbourhoods_, *sites);
    for (Worker& worker : workers_) worker.search.centre = -1;
  }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) override {
    room.add(Domains::bytes_for(sizes.states) +
             Neighbourhoods::least_bytes(sizes.states / context_.settings.local_block));
    room.lists(sizes.observations, local_.equations);
    room(figures_, sizes.states, figure_count);
    return {.columns = width, .local = true};
  }

  void smooth(const Departures& departures, Index directions, Index inputs, LinearizationPoints& next) override {
    set_equations(departures, outlier_probability_);
    const View shifts = next.start.set_local(context_.system.states, directions);
    const auto set_shift = [&](Index d, ConstSpan coefficients) {
      for (const Index i : domains_.states({d, 1})) copy_scaled(shifts.row(i), 1, coefficients.first(directions));
    };
    const auto alone = [&](Worker& worker, Index d) { set_shift(d, solve(worker, d, departures).coefficients()); };
    const auto together = [&](Worker& worker) {
      for (int lane = 0; lane < worker.pack.size(); ++lane) {
        const Index d = worker.packed[lane];
        worker.pack.solved(lane) ? set_shift(d, worker.pack.coefficients(lane)) : alone(worker, d);
      }
    };
    for_each_domain(departures, alone, together,
                    [&](Packet& packet, Range part) { transfer_rows(packet, part, shifts); });
    next.joint.reset(inputs);
  }

  void update(const Departures& departures, Targets targets, Branch& branch) override {
    const Index states = context_.system.states;
    branch.statistics = set_equations(departures, branch.outlier_probability);
    branch.local_log_likelihood.resize(states);
    figures_.resize(states, figure_count);
    if (context_.settings.automatic_inflation) branch.local_scores.resize(states, 2);
    for (const Target& target : targets) {
      if (target.posterior_root != nullptr) target.posterior_root->resize(target.root.rows(), target.root.cols());
      if (!target.states.empty()) sort_by_domain(target.states);
    }
    const Job job{departures, targets, branch};
    for_each_domain(
        departures, [&](Worker& worker, Index d) { update_domain(worker, d, job); },
        [&](Worker& worker) { update_pack(worker, job); },
        [&](Packet& packet, Range part) { transfer_results(packet, part, job); });

    std::array<double, figure_count + 1> sums{};
    context_.rows.sum(as_column(sums), [&](Range rows, View part) {
      for (Index i = rows.first; i < rows.end(); ++i) {
        for (Index f = 0; f < figure_count; ++f) part(f, 0) += figures_(i, f);
        part(figure_count, 0) += branch.local_log_likelihood[i];
      }
    });
    InnovationStatistics& statistics = branch.statistics;
    statistics.domain_share = sums[coverage] > 0 ? static_cast<double>(departures.count) / sums[coverage] : 0;
    statistics.log_likelihood = statistics.domain_share * sums.back();
    statistics.misfit = statistics.domain_share * sums[misfit];
    statistics.widened = sums[widened] / static_cast<double>(context_.rows.all());
  }

 private:
  /// The columns of `figures_`.
  enum Figure : std::uint8_t { coverage, misfit, widened, figure_count };

  /// One for each thread, on cache lines of its own.
  struct alignas(128) Worker {
    LocalDomain domain;
    DomainPack pack;
    /// The domain in each lane of the pack.
    ByLane<Index> packed{};
    Neighbourhoods::Search search;
    Matrix rows, updated;
  };

  struct Job {
    const Departures& departures;
    Targets targets;
    Branch& branch;
  };

  bool has_parameters() const { return !context_.whole.model.estimated.empty(); }
  ConstSpan shift_of(Index d, const Departures& departures) const {
    return departures.shift_at(domains_.states({d, 1})[0]);
  }

  /// Shares the domains among the group's ranks and their threads. Each goes `alone`, or in a solved pack `together`
  /// with others. Then `transfer` takes the results of each rank's domains to the other ranks.
  void for_each_domain(const Departures& departures, FunctionRef<Worker&, Index> alone, FunctionRef<Worker&> together,
                       FunctionRef<Packet&, Range> transfer) {
    const auto in_thread = [&](int thread, Range part) {
      Worker& worker = workers_[thread];
      DomainPack& pack = worker.pack;
      pack.clear();
      for (Index d = part.first; d < part.end(); ++d) {
        if (neighbourhoods_->has_place(d) &&
            DomainPack::suits(local_.equivalents.cols(), std::ssize(domains_.states({d, 1})))) {
          worker.packed[pack.size()] = d;
          pack.add(local_, neighbourhoods_->around(d, worker.search), shift_of(d, departures));
        } else {
          alone(worker, d);
        }
        if (pack.size() == 0 || (!pack.full() && d + 1 < part.end())) continue;
        pack.solve(local_);
        together(worker);
        pack.clear();
      }
    };
    const auto in_rank = [&](Range own) {
      const OneBlasThread one_thread;  // set here, so that no thread needs to
      in_threads(context_.settings.threads, own, in_thread);
    };
    context_.group.share_work(domains_.size(), in_rank, transfer);
  }

  /// For a result in which the states come once or several times over.
  void transfer_rows(Packet& packet, Range domains, View result) const {
    for (Index first = 0; first < result.rows(); first += context_.system.states) {
      for (const Index i : domains_.states(domains)) packet.block(result.band(first + i, 1));
    }
  }

  void transfer_results(Packet& packet, Range domains, const Job& job) {
    for (const View result :
         {as_column(job.branch.local_log_likelihood), figures_.view(), job.branch.local_scores.view()})
      transfer_rows(packet, domains, result);
    for (const Target& target : job.targets) {
      for_each_row(target, domains, [&](Index row) {
        packet(target.mean[row]);
        if (target.posterior_root != nullptr) packet.block(target.posterior_root->view().band(row, 1));
      });
    }
  }

  /// For the one target whose rows name their states.
  void sort_by_domain(std::span<const Index> states) {
    domain_of_state_.resize(context_.system.states);
    for (Index d = 0; d < domains_.size(); ++d) {
      for (const Index i : domains_.states({d, 1})) domain_of_state_[i] = d;
    }
    placed_rows_.clear();
    for (Index row = 0; row < std::ssize(states); ++row) {
      if (states[row] >= 0) placed_rows_.emplace_back(domain_of_state_[states[row]], row);
    }
    std::ranges::sort(placed_rows_);
  }

  /// Visits the target's rows that take the transforms of these domains.
  void for_each_row(const Target& target, Range domains, const auto& visit) const {
    if (!target.states.empty()) {
      auto placed = std::ranges::lower_bound(placed_rows_, std::pair<Index, Index>(domains.first, 0));
      for (; placed != placed_rows_.end() && placed->first < domains.end(); ++placed) visit(placed->second);
      return;
    }
    for (Index first = 0; first < target.root.rows(); first += context_.system.states) {
      for (const Index i : domains_.states(domains)) visit(first + i);
    }
  }

  /// Gives each observation the Gaussian error that moves the mean as far as its own error, or its mixture, does.
  /// Returns the statistics that the observations yield one by one.
  InnovationStatistics set_equations(const Departures& departures, Vector& outlier_probability) {
    prepare(departures.sites);
    local_.equivalents = departures.equivalents;
    local_.approximate = departures.approximate;
    local_.equations.assign(sites_->size, {});
    outlier_probability.clear();
    buddies_.judge(departures, *neighbourhoods_);
    by_block_.reset(context_.rows.own_blocks().count, 2);
    for (Index j = 0; j < departures.size(); ++j) {
      const double variance = squared_norm(departures.equivalents.row(j));
      const ScalarUpdate alone =
          scalar_update(departures.errors, j, departures.innovation[j], variance, buddies_.probabilities(j));
      const double score = variance * (square(alone.score) - alone.shrink) / 2;
      if (const Index block = sites_->block_of(departures.places[j]); block >= 0) {
        by_block_(block, 0) += alone.standardized;
        by_block_(block, 1) += score;
      }
      const double error_variance = alone.error_share / alone.precision;
      const double innovation = alone.score / alone.precision;
      const double constant = alone.log_likelihood + (innovation * alone.score - std::log(alone.error_share)) / 2;
      local_.equations[departures.places[j]] = {j, 1 / error_variance, innovation, constant, score};
      if (departures.errors.is_mixture()) outlier_probability.push_back(alone.outlier_probability);
    }
    if (has_parameters()) parameters_.gather(local_, departures.shifts);
    std::array<double, 2> sums{};
    context_.rows.sum(sums, by_block_);
    const double share = std::min(1.0, observations_per_step / static_cast<double>(departures.count));
    return {.bias = sums[0], .inflation_score = sums[1] * share};
  }

  LocalDomain& solve(Worker& worker, Index d, const Departures& departures) {
    const bool placed = neighbourhoods_->has_place(d);
    LocalDomain& domain = placed ? worker.domain : parameters_.domain();
    if (placed) domain.gather(local_, neighbourhoods_->around(d, worker.search), shift_of(d, departures));
    domain.solve(1);
    return domain;
  }

  bool needs_widening(const DomainFit& fit) const {
    return context_.mechanisms.widening && local_.approximate && domain_looks_lost(fit);
  }

  void update_means(Index d, const DomainFit& fit, ConstSpan coefficients, double widening, const Job& job) {
    for (const Index i : domains_.states({d, 1})) {
      figures_(i, widened) = widening > 1 ? 1 : 0;
      figures_(i, coverage) = fit.coverage;
      figures_(i, misfit) = fit.misfit;
      job.branch.local_log_likelihood[i] = fit.log_likelihood;
      if (job.branch.local_scores.rows() > 0)
        std::ranges::copy(std::array{squared_norm(coefficients), fit.score}, &job.branch.local_scores(i, 0));
    }
    const ConstSpan shift = shift_of(d, job.departures);
    for (const Target& target : job.targets) {
      for_each_row(target, {d, 1}, [&](Index row) {
        const double increment = dot(coefficients, target.root.row(row));
        target.mean[row] +=
            target.is_past ? increment / square(widening) : increment - dot(shift, target.root.row(row));
      });
    }
  }

  void update_pack(Worker& worker, const Job& job) {
    DomainPack& pack = worker.pack;
    ByLane<std::span<const Index>> states{};
    for (int lane = 0; lane < pack.size(); ++lane) {
      const Index d = worker.packed[lane];
      if (!pack.solved(lane) || needs_widening(pack.fit(lane))) {
        update_domain(worker, d, job);
        continue;
      }
      states[lane] = domains_.states({d, 1});
      update_means(d, pack.fit(lane), pack.coefficients(lane), 1, job);
    }
    const Index count = context_.system.states;
    for (const Target& target : job.targets) {
      for (Index first = 0; target.posterior_root != nullptr && first < target.root.rows(); first += count)
        pack.posterior_rows(states, target.root.band(first, count), target.posterior_root->view().band(first, count));
    }
  }

  void update_domain(Worker& worker, Index d, const Job& job) {
    LocalDomain& domain = solve(worker, d, job.departures);
    if (needs_widening(domain.fit())) widen(domain);
    const double widening = domain.widening();
    update_means(d, domain.fit(), domain.coefficients(), widening, job);
    for (const Target& target : job.targets) {
      if (target.posterior_root == nullptr) continue;
      const Index count = target.root.rows() / context_.system.states * std::ssize(domains_.states({d, 1}));
      for (Matrix* rows : {&worker.rows, &worker.updated}) rows->resize(count, target.root.cols());
      Index k = 0;
      for_each_row(target, {d, 1}, [&](Index row) { copy_scaled(worker.rows.row(k++), 1, target.root.row(row)); });
      domain.posterior_rows(worker.rows, worker.updated);
      k = 0;
      for_each_row(target, {d, 1}, [&](Index row) {
        if (widening > 1 && !target.is_past) limit_widening(domain, worker.rows.row(k), worker.updated.row(k));
        copy_scaled(target.posterior_root->row(row), target.is_past ? 1 / widening : 1, worker.updated.row(k++));
      });
    }
  }

  Context context_;
  std::shared_ptr<const Sites> sites_;
  Domains own_domains_;
  const Domains& domains_;
  std::unique_ptr<Neighbourhoods> neighbourhoods_;
  ParameterDomain parameters_;
  BuddyCheck buddies_;
  LocalDepartures local_;
  std::vector<Worker> workers_{static_cast<std::size_t>(context_.settings.threads)};
  /// A row for each state, and one for each own block.
  Matrix figures_, by_block_;
  Vector outlier_probability_;
  std::vector<Index> domain_of_state_;
  /// Pairs of a domain and a row, in rising order.
  std::vector<std::pair<Index, Index>> placed_rows_;
};

}  // namespace

std::unique_ptr<Analysis> make_local_analysis(const Context& context) {
  return std::make_unique<LocalAnalysis>(context);
}

}  // namespace sutgsf
