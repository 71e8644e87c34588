#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/filter/published/published.hpp"
#include "sutgsf/math/eigen_view.hpp"
#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/lapack.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Images of the sigma points as the unscented moments need them.
struct Cloud {
  Vector mean;
  /// Deviations from the mean, one point in each row.
  Matrix deviations;
  /// The same, times each point's weight in a covariance.
  Matrix weighted;

  void reserve(Reservation& room, Index rows, Index points) {
    room(deviations, points, rows);
    room(weighted, points, rows);
  }

  void set(const Matrix& images, SigmaScaling scaling) {
    const Index outer = images.cols() - 1;
    const auto points = eigen(images);
    mean.resize(images.rows());
    deviations.resize(images.cols(), images.rows());
    weighted.resize(images.cols(), images.rows());
    eigen(mean) = scaling.outer_weight() * points.leftCols(outer).rowwise().sum() +
                  scaling.centre_weight(outer / 2) * points.col(outer);
    eigen(deviations) = (points.colwise() - eigen(mean)).transpose();
    eigen(weighted) = scaling.outer_weight() * eigen(deviations);
    eigen(weighted).row(outer) = scaling.centre_covariance_weight(outer / 2) * eigen(deviations).row(outer);
  }
};

void covariance_between(const Cloud& left, const Cloud& right, Matrix& covariance) {
  covariance.resize(std::ssize(left.mean), std::ssize(right.mean));
  multiply_transposed(covariance, left.weighted, right.deviations);
}

/// Adds the noise's covariance. Row i stands for the noise's entry entry(i) times scale(i).
void add_covariance(Matrix& covariance, const Distribution::Term& noise, auto scale, auto entry) {
  for (Index i = 0; i < covariance.rows(); ++i) {
    if (!noise.correlated()) {
      covariance(i, i) += square(scale(i)) * noise.variance[entry(i)];
      continue;
    }
    for (Index j = 0; j < covariance.cols(); ++j) {
      covariance(i, j) += scale(i) * scale(j) * dot(noise.root.row(entry(i)), noise.root.row(entry(j)));
    }
  }
}

class PublishedFilter final : public ComponentFilter {
 public:
  explicit PublishedFilter(const Context& context)
      : context_(context), observe_(context), predict_(context.system.model, context.rows) {}

  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    const Index states = sizes.states;
    const Index observed = sizes.observations;
    const Index points = 2 * sizes.directions + 1;
    room.each(points_, sizes.own, [&](Reservation& each, Matrix& own) { each(own, states, points); });
    room(shifted_, states, points);
    room(images_, observed, points);
    observe_.reserve(room, sizes, points);
    states_.reserve(room, states, points);
    seen_.reserve(room, observed, points);
    room(background_, states, states);
    for (Matrix* across : {&cross_, &gain_}) room(*across, states, observed);
    for (Matrix* square : {&projection_, &scratch_}) room(*square, observed, observed);
    if (context_.settings.taper_length) room(scratch_, states, states);
    solver_.reserve(room, observed);
    return {.branches = std::max<Index>(sizes.noise_terms, 1) * sizes.error_branches, .columns = states};
  }

  void forecast(const Task& task, Outcome& outcome) override {
    scaling_ = context_.settings.scaling(task.root.cols());
    if (task.component >= points_.size()) points_.resize(task.component + 1);
    Matrix& points = points_[task.component];
    if (!task.carried) draw_sigma_points(task.centre, task.root, scaling_.radius, points);
    run_model(context_, task.interval, points, outcome.effort);
    require_finite(context_.rows, points);
  }

  void update(const Task& task, Outcome& outcome) override {
    outcome.effort.passes = 1;
    const auto& noises = context_.system.process_noise.terms;
    if (noises.empty() || task.interval.noise_factor == 0) {
      update_under(task, nullptr, outcome);
      return;
    }
    for (const Distribution::Term& noise : noises) update_under(task, &noise, outcome);
  }

 private:
  void update_under(const Task& task, const Distribution::Term* process_noise, Outcome& outcome) {
    propagate(task, process_noise);
    if (task.predicts) predict(*task.observations.network, task.observations.time);
    const double weight = task.weight * (process_noise != nullptr ? process_noise->weight : 1);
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
  void propagate(const Task& task, const Distribution::Term* noise) {
    shifted_ = points_[task.component];
    for (Index i = 0; noise != nullptr && i < shifted_.rows(); ++i)
      eigen(shifted_).row(i).array() += context_.system.process_noise.mean_over(*noise, i, task.interval.noise_factor);
    states_.set(shifted_, scaling_);
    covariance_between(states_, states_, background_);
    if (noise != nullptr)
      add_covariance(
          background_, *noise, [&](Index /*i*/) { return std::sqrt(task.interval.noise_factor); }, std::identity{});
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
    seen_.set(images_, scaling_);
    observe_(as_column(states_.mean), observations, predicted_);
    covariance_between(states_, seen_, cross_);
    covariance_between(seen_, seen_, projection_);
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
    add_covariance(
        scratch_, noise, [&](Index j) { return observations.error_scale(j); },
        [&](Index j) { return observations.present[j]; });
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
    eigen(branch.root) *= square(1 + context_.settings.inflation);
  }

  Context context_;
  PresentOperator observe_;
  Predictor predict_;
  Prediction prediction_;
  Eigenpairs pairs_;
  SigmaScaling scaling_;
  /// By component: they are carried on through times without an observation.
  Pool<Matrix> points_;
  Matrix shifted_, images_, predicted_, scratch_;
  Cloud states_, seen_;
  Matrix background_, cross_, projection_, gain_;
  Vector innovation_, weighted_;
  SymmetricSolver solver_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_published_filter(const Context& context) {
  return std::make_unique<PublishedFilter>(context);
}

}  // namespace sutgsf
