#include <numeric>

#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/scaling/cost_model.hpp"

namespace sutgsf {
namespace {

/// The category of time to which an operation count contributes.
enum Payer : std::uint8_t { each_band, whole_runs, leaders_matrices, transposes, meetings, payer_count };

constexpr std::array<const char*, payer_count> limit_names{
    "", "running the model on whole states", "the root's share of the truncation", "", "the cost of each message"};

struct Count {
  Phase phase;
  const char* name;
  Payer payer;
  double value;
};

/// The sizes of the busiest rank's share of a run. The letters are explained in BandCosts::formulas.
struct BandLoad {
  BandLoad(const Shape& shape, CostModel::Sharing sharing)
      : n(static_cast<double>(shape.states)),
        m(static_cast<double>(shape.components)),
        l(shape.directions),
        p(shape.points_per_direction * l + 1),
        ranks(static_cast<double>(shape.ranks)),
        observations(shape.observations),
        decomposes(sharing.model_decomposes) {
    const Index blocks = Blocks::count_for(shape.states, shape.states);
    const Groups groups(shape.components, static_cast<int>(shape.ranks), decomposes ? 0 : static_cast<Index>(p),
                        blocks);
    const auto rows_on_one_of = [&](double holders) {
      return n * std::ceil(static_cast<double>(blocks) / holders) / static_cast<double>(blocks);
    };
    c = std::ceil(m / static_cast<double>(groups.count()));
    g = static_cast<double>(groups.ranks(0).count);
    b = rows_on_one_of(g);
    r = rows_on_one_of(ranks);
    w = m > 1 ? m * p : p - 1;
    iterates = truncates_by_iteration(shape.components, static_cast<Index>(w), static_cast<Index>(l));
  }

  /// `advanced` counts the numbers that one rank runs through the model. `turned` counts those that it receives in the
  /// transposes before and after that.
  double advanced() const { return decomposes ? c * b * p : c * n * std::ceil(p / g); }
  double turned() const { return g > 1 ? advanced() + c * b * p : 0; }
  /// Counts the numbers that a rank exchanges between groups: it receives its band of the root and of the centres, and
  /// sends its bands of the components' results.
  double regrouped() const { return ranks > 1 ? b * (l + c) + c * b * (p + 1) : 0; }

  /// Returns the operation counts of the busiest rank or, with `of_leader`, of rank 0, which has the fewest points of
  /// its group.
  std::vector<Count> counts(bool of_leader) const {
    const double exact = iterates ? 0 : 1;
    return {{Phase::split, "r (m + l)", each_band, r * (m + l)},
            {Phase::forecast, "c n ceil(p / g)", whole_runs,
             decomposes ? 0 : c * n * (of_leader ? std::floor(p / g) : std::ceil(p / g))},
            {Phase::forecast, "c b p", each_band, c * b * p},
            {Phase::update, "c b l^2", each_band, c * b * l * l},
            {Phase::update, "c", each_band, c},
            {Phase::weigh, "m r", each_band, m > 1 ? m * r : 0},
            {Phase::merge, "r w", each_band, m > 1 ? r * w : 0},
            {Phase::merge, "r", each_band, r},
            // The iteration costs as much as the exact Gram matrix does at the width where the iteration takes over.
            {Phase::truncate, "r w min(w, 10 l)", each_band, r * w * (iterates ? 10 * (l + 1) : w)},
            {Phase::truncate, "r w l", each_band, r * w * l},
            {Phase::truncate, "w^3 if exact", leaders_matrices, exact * w * w * w},
            {Phase::truncate, "w l^2 if not", leaders_matrices, (1 - exact) * w * l * l},
            {Phase::communicate, "observations of a band", each_band, observations * b / n},
            {Phase::communicate, "numbers moved", transposes, turned() + regrouped()},
            {Phase::communicate, "c b p l log2(ranks), for waiting", each_band, c * b * p * l * std::log2(ranks)},
            {Phase::communicate, "(ranks + m)", meetings, ranks + m}};
  }

  Path transposes_path() const { return {8 * (turned() + regrouped()), 0}; }
  /// The traffic of the collective calls. Each is two or three trees of messages, which also carry the sums of small
  /// matrices.
  Path meetings_path() const {
    const double summed = iterates ? 3 * (l + 1) * w : w * w;
    return {ranks > 1 ? 16 * summed : 0, 60 * std::ceil(std::log2(ranks)) + 30 * c * std::ceil(std::log2(g))};
  }

  double n, m, l, p, ranks, observations;
  bool decomposes;
  double c = 0, g = 0, b = 0, r = 0, w = 0;
  bool iterates = false;
};

class BandCosts final : public CostModel {
 public:
  BandCosts(const Timings& timings, Sharing sharing) : sharing_(sharing), network_(timings.network) {
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
      const auto counts_of = [&](const Shape& shape) {
        Vector values;
        for (const Count& count : counts_in(phase, shape, true)) values.push_back(count.value);
        return values;
      };
      const auto own_seconds = [&](const Measurement& run) {
        const BandLoad load(run.shape, sharing);
        double seconds = run.seconds[phase];
        for (const Path path : {load.transposes_path(), load.meetings_path()})
          seconds -= phase == communicate ? path.seconds(network_) : 0;
        if (phase == communicate) seconds -= forecast_seconds(run.shape, false) - forecast_seconds(run.shape, true);
        return seconds;
      };
      factors_[phase] = fit_factors(timings.runs, counts_of, own_seconds, [&](const Measurement& run) {
        return run.seconds[phase] + (phase == communicate ? 0.1 : 0.001) * run.total();
      });
    }
  }

  Cost predict(const Shape& shape, const std::optional<Interconnect>& other) const override {
    const std::optional<Interconnect>& network = other ? other : network_;
    const BandLoad load(shape, sharing_);
    std::array<double, payer_count> seconds{};
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
      auto factor = factors_[phase].begin();
      for (const Count& count : counts_in(phase, shape)) seconds[count.payer] += *factor++ * count.value;
    }
    seconds[transposes] += load.transposes_path().seconds(network);
    seconds[meetings] += load.meetings_path().seconds(network);
    Cost cost{.shared = seconds[each_band] + seconds[whole_runs] + seconds[transposes] + seconds[meetings],
              .serial = seconds[leaders_matrices],
              .bytes = load.ranks * load.transposes_path().bytes};

    // Keep only the time that more ranks do not shorten. That includes the model runs once a group has more than half
    // as many ranks as points.
    seconds[whole_runs] = !load.decomposes && load.g > load.p / 2 ? seconds[whole_runs] + seconds[transposes] : 0;
    seconds[each_band] = seconds[transposes] = 0;
    cost.unshared = std::accumulate(seconds.begin(), seconds.end(), 0.0);
    cost.limit = limit_names[std::ranges::max_element(seconds) - seconds.begin()];
    return cost;
  }

  std::string formulas() const override {
    std::string text = "c components and b rows on each of a group's g ranks, and r rows of the stack's w columns:\n";
    for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
      std::vector<std::string> names;
      for (const Count& count : counts_in(phase, {})) names.emplace_back(count.name);
      text += formula(phase, factors_[phase], names);
    }
    return text;
  }

 private:
  double forecast_seconds(const Shape& shape, bool of_leader) const {
    const auto phase = static_cast<std::size_t>(Phase::forecast);
    return factors_[phase][0] * counts_in(phase, shape, of_leader)[0].value;
  }

  std::vector<Count> counts_in(std::size_t phase, const Shape& shape, bool of_leader = false) const {
    std::vector<Count> all = BandLoad(shape, sharing_).counts(of_leader);
    std::erase_if(all, [&](const Count& count) { return count.phase != static_cast<Phase>(phase); });
    return all;
  }

  Sharing sharing_;
  std::optional<Interconnect> network_;
  std::array<Vector, phase_names.size()> factors_;
};

}  // namespace

std::unique_ptr<CostModel> fit_band_costs(const Timings& timings, CostModel::Sharing sharing) {
  return std::make_unique<BandCosts>(timings, sharing);
}

}  // namespace sutgsf
