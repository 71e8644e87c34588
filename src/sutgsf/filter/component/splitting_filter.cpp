#include <utility>

#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/math/roots.hpp"

namespace sutgsf {
namespace {

/// The share of a variance that may come from curvature.
constexpr double allowed_curvature = 0.02;
constexpr int most_levels = 6;
/// With eta = 2 the three pieces keep a Gaussian's fourth moment too.
constexpr SplitRule three_pieces{.components = 3, .complement = 0.6, .eta = 2};

class SplittingFilter final : public ComponentFilter {
 public:
  SplittingFilter(const Context& context, std::unique_ptr<ComponentFilter> inner)
      : context_(context), inner_(std::move(inner)) {}

  void prepare(const std::shared_ptr<const Network>& network) override { inner_->prepare(network); }

  /// It reserves for one split of each component, since the data decide how many there will be.
  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    OutcomeShape shape = inner_->reserve(room, sizes);
    shape.branches *= three_pieces.components;
    return shape;
  }

  /// Whether a forecast is good enough shows only in its update, so `update` does both.
  void forecast(const Task& /*task*/, Outcome& /*outcome*/) override {}

  void update(const Task& task, Outcome& outcome) override {
    const System& system = context_.system;
    const bool noise_meets_curve = !system.process_noise.empty() && task.interval.noise_factor > 0 &&
                                   !task.observations.empty() && !task.observations.network->is_linear();
    if (!noise_meets_curve) {
      refine(task, 0, outcome);
      return;
    }
    // The noise may be what is too wide for the operator, so it joins the forecast before a second round of splits.
    forecasts_.clear();
    forecasts_.effort = outcome.effort;
    const ObservationSet nothing = task.observations.unobserved();
    refine(task.part({task.interval, nothing, task.cycle_number}, task.weight, task.centre, task.root), 0, forecasts_);
    outcome.effort = forecasts_.effort;
    outcome.curvature.detected = forecasts_.curvature.detected;
    const Interval instant{.from = task.interval.to, .to = task.interval.to};
    for (const Branch& branch : forecasts_.branches) {
      ConstView root = branch.root;
      if (root.cols() > root.rows()) {
        square_root_.resize(root.rows(), root.rows());
        triangularize_(root, square_root_);
        root = square_root_;
      }
      refine(task.part({instant, task.observations, task.cycle_number, task.predicts}, branch.prior_weight, branch.mean,
                       root),
             0, outcome);
    }
  }

 private:
  void refine(const Task& task, int level, Outcome& outcome) {
    const Index branches_before = outcome.branches.size();
    outcome.curvature.largest_share = 0;
    inner_->forecast(task, outcome);
    inner_->update(task, outcome);
    // Light pieces stay whole, which bounds the work at a few times the number of components.
    const double lightest = 0.25 / static_cast<double>(context_.settings.components);
    if (outcome.curvature.largest_share <= allowed_curvature || level == most_levels || task.weight < lightest) return;

    outcome.branches.resize(branches_before);
    whole_.mean.assign(task.centre.begin(), task.centre.end());
    whole_.root.assign(task.root);
    for (Index i = 0; i < task.root.rows(); ++i) std::swap(whole_.root(i, 0), whole_.root(i, outcome.curvature.column));
    Split& pieces = levels_.at(level);
    split(whole_, {}, three_pieces, pieces);
    for (Index p = 0; p < pieces.size(); ++p) {
      refine(task.part(task, task.weight * pieces.weights[p], pieces.centres.row(p), pieces.root(p)), level + 1,
             outcome);
    }
  }

  Context context_;
  std::unique_ptr<ComponentFilter> inner_;
  Component whole_;
  std::array<Split, most_levels> levels_;
  Outcome forecasts_;
  Matrix square_root_;
  Triangularizer triangularize_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_splitting_filter(const Context& context, std::unique_ptr<ComponentFilter> inner) {
  return std::make_unique<SplittingFilter>(context, std::move(inner));
}

}  // namespace sutgsf
