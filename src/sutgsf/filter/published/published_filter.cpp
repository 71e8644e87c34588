#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/filter/forecast/process_noise.hpp"
#include "sutgsf/filter/published/published.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/lapack.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Sets the unscented mean of these images, and a root of their covariance on columns that all images share.
void set_moments(const Matrix& images, SigmaScaling scaling, Component& moments) {
  const Index directions = images.cols() / 2;
  moments.mean.resize(images.rows());
  moments.root.resize(images.rows(), 2 * directions);
  unscented_roots(images, scaling, moments.mean, moments.root.columns(0, directions),
                  moments.root.columns(directions, directions));
}

class PublishedFilter final : public ComponentFilter {
 public:
  explicit PublishedFilter(const Context& context)
      : context_(context), noise_(context), observe_(context), predict_(context.system.model, context.rows) {}

  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    const Index states = sizes.states;
    const Index observed = sizes.observations;
    const Index points = 2 * sizes.directions + 1;
    room.each(points_, sizes.own, [&](Reservation& each, Matrix& own) { each(own, states, points); });
    room(shifted_, states, points);
    room(images_, observed, points);
    observe_.reserve(room, sizes, points);
    noise_.reserve(room, sizes);
    room(transposed_, points + sizes.noise_columns, std::max(states, observed));
    states_.reserve(room, states, points);
    equivalents_.reserve(room, observed, points);
    for (Matrix* square : {&background_, &scratch_}) room(*square, states, states);
    for (Matrix* across : {&cross_, &gain_}) room(*across, states, observed);
    for (Matrix* square : {&projection_, &scratch_}) room(*square, observed, observed);
    solver_.reserve(room, observed);
    return {.branches = std::max<Index>(sizes.noise_terms, 1) * sizes.error_branches, .columns = states};
  }

  void forecast(const Task& task, Outcome& outcome) override {
    scaling_ = context_.settings.scaling(task.root.cols(), task.plan.beta);
    if (task.component >= points_.size()) points_.resize(task.component + 1);
    Matrix& points = points_[task.component];
    if (!task.carried) draw_sigma_points(task.centre, task.root, scaling_.radius, points);
    run_model(context_, task.interval, points, outcome.effort);
    require_finite(context_.rows, points);
  }

  void update(const Task& task, Outcome& outcome) override {
    outcome.effort.passes = 1;
    for (const Component& noise : noise_.over(task.interval, task)) update_under(task, noise, outcome);
  }

 private:
  void update_under(const Task& task, const Component& process_noise, Outcome& outcome) {
    propagate(task, process_noise);
    if (task.predicts) predict(*task.observations.network, task.observations.time);
    const double weight = task.weight * process_noise.weight;
    if (task.observations.empty()) {
      add_background(weight, outcome);
      return;
    }
    project(task.observations);
    for (const Distribution::Term& noise : task.observations.network->errors.terms) {
      analyse(task.observations, noise, add_background(weight * noise.weight, outcome));
    }
  }

  /// The propagation step: x^b, and P^b with Q.
  void propagate(const Task& task, const Component& noise) {
    shifted_ = points_[task.component];
    for (Index i = 0; i < std::ssize(noise.mean); ++i) {
      for (double& value : shifted_.row(i)) value += noise.mean[i];
    }
    set_moments(shifted_, scaling_, states_);
    set_covariance(background_, states_.root, transposed_);
    set_covariance(scratch_, noise.root, transposed_);
    add_scaled(background_, 1, scratch_);
  }

  void predict(const Network& network, double time) {
    if (network.observer->selection().empty()) {
      pairs_.compute(background_);
      scratch_.resize(background_.rows(), background_.rows());
      pairs_.leading_root(scratch_);
    } else {  // the states' variances are enough
      scratch_.resize(background_.rows(), 1);
      for (Index i = 0; i < background_.rows(); ++i) scratch_(i, 0) = std::sqrt(std::max(background_(i, i), 0.0));
    }
    predict_(network, time, states_.mean, scratch_, prediction_);
  }

  /// H(x^b), P^cr and P^pr, which know nothing of Q, and the taper on all three covariances.
  void project(const ObservationSet& observations) {
    observe_(shifted_, observations, images_);
    set_moments(images_, scaling_, equivalents_);
    observe_(as_column(states_.mean), observations, predicted_);
    set_covariance(projection_, equivalents_.root, transposed_);
    set_product(cross_, states_.root, transposed_);  // which the line before has left there
    if (const std::optional<double> length = context_.settings.taper_length) {
      for (Matrix* covariance : {&background_, &cross_, &projection_}) {
        taper_by_row_distance(*covariance, *length, scratch_);
      }
    }
  }

  Branch& add_background(double weight, Outcome& outcome) const {
    Branch& branch = outcome.branches.add();
    branch.prior_weight = weight;
    branch.statistics = {};
    branch.mean = states_.mean;
    branch.root = background_;
    branch.prediction = prediction_;
    return branch;
  }

  /// The filtering step, from the background in `branch`.
  void analyse(const ObservationSet& observations, const Distribution::Term& noise, Branch& branch) {
    const Index size = observations.size();
    innovation_.resize(size);
    for (Index j = 0; j < size; ++j) {
      innovation_[j] = observations.values[j] - predicted_(j, 0) - noise.mean[observations.present[j]];
    }
    scratch_ = projection_;
    for (Index i = 0; i < size; ++i) {
      const auto root_of = [&](Index j) { return noise.root.row(observations.present[j]); };
      if (!noise.correlated())
        scratch_(i, i) += square(observations.error_scale(i)) * noise.variance[observations.present[i]];
      for (Index j = 0; noise.correlated() && j < size; ++j)
        scratch_(i, j) += observations.error_scale(i) * observations.error_scale(j) * dot(root_of(i), root_of(j));
    }
    if (!solver_.factor(scratch_)) {
      throw ComponentFailure(
          "the innovation's covariance is singular; method = \"square-root\" takes exact observations");
    }

    // N(y; H(x^b), P^pr + R)
    weighted_ = innovation_;
    solver_.solve_rows({weighted_.data(), 1, size, size});
    branch.statistics.misfit = dot(innovation_, weighted_);
    branch.statistics.log_likelihood =
        -(branch.statistics.misfit + solver_.log_abs_determinant() + static_cast<double>(size) * log_two_pi) / 2;
    for (Index j = 0; j < size; ++j) branch.statistics.bias += innovation_[j] / std::sqrt(std::abs(scratch_(j, j)));

    // K = P^cr (P^pr + R)^-1,  x^a = x^b + K (y - H(x^b)),  P^a = (1 + delta)^2 (P^b - K P^cr')
    gain_ = cross_;
    solver_.solve_rows(gain_);
    add_product(branch.mean, gain_, innovation_);
    for (Index i = 0; i < gain_.rows(); ++i) {
      for (Index j = 0; j < gain_.rows(); ++j) branch.root(i, j) -= dot(gain_.row(i), cross_.row(j));
    }
    copy_scaled(branch.root, square(1 + context_.settings.inflation), branch.root);
  }

  Context context_;
  ProcessNoise noise_;
  PresentOperator observe_;
  Predictor predict_;
  Prediction prediction_;
  Eigenpairs pairs_;
  SigmaScaling scaling_;
  /// By component: they are carried on through times without an observation.
  Pool<Matrix> points_;
  Matrix shifted_, images_, predicted_, transposed_, scratch_;
  Component states_, equivalents_;
  Matrix background_, cross_, projection_, gain_;
  Vector innovation_, weighted_;
  SymmetricSolver solver_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_published_filter(const Context& context) {
  return std::make_unique<PublishedFilter>(context);
}

}  // namespace sutgsf
