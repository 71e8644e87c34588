#include "sutgsf/filter/component/chain.hpp"

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {
namespace {

void set_product(Matrix& out, ConstView left, ConstView right) {
  out.resize(left.rows(), right.cols());
  multiply(out, left, right);
}

void add_matrix(View target, double factor, ConstView source) {
  for (Index i = 0; i < source.rows(); ++i) add_scaled(target.row(i), factor, source.row(i));
}

}  // namespace

void Chain::set_covariance(const Matrix& root, Matrix& covariance) {
  covariance.resize(root.rows(), root.rows());
  upper_outer(covariance, root, scratch_);
  mirror_upper(covariance);
}

void Chain::forecast(const Task& task, Index pass, Outcome& outcome) {
  links_.resize(std::ssize(task.pieces) + 1);
  links_[0].forecast.mean.assign(task.centre.begin(), task.centre.end());
  links_[0].forecast.root.assign(task.root);
  for (Index piece = 0; piece < std::ssize(task.pieces); ++piece) cross(task, piece, pass, outcome);
}

// With points around N(c, R R') and their fit [A | B]:  x' = mean + A R^+ (x - c) + (I - R R^+)(x - c) + noise + B z.
// What lies outside a reduced rank stays as it is, which suits a short stretch.
void Chain::cross(const Task& task, Index piece, Index pass, Outcome& outcome) {
  Link& link = links_[piece];
  const Component& from = link.forecast;
  const Interval& interval = task.pieces[piece];
  const Index states = from.root.rows();
  const Index columns = from.root.cols();
  const Index directions = std::min(task.root.cols(), states);
  const bool as_it_is = pass == 0 && (piece == 0 || columns <= task.root.cols());

  // [S | x - c], on the points' directions and beyond them.
  centre_ = pass == 0 ? from.mean : link.smoothed_mean;
  align(context_.system.model.angles, centre_, from.mean);
  link.fitted_at = centre_;
  inputs_.reset(states, columns + 1);
  ConstView root = from.root;
  if (as_it_is) {
    along_.resize(columns, columns + 1);
    set_identity(along_);
  } else {
    if (pass == 0) set_covariance(from.root, covariance_);
    axes_.compute(pass == 0 ? covariance_ : link.smoothed_covariance, directions, 1e-8);
    root = axes_.root();
    copy(inputs_, from.root);
    for (Index i = 0; i < states; ++i) inputs_(i, columns) = from.mean[i] - centre_[i];
    set_product(along_, axes_.inverse(), inputs_);
    set_product(product_, root, along_);
    add_matrix(inputs_, -1, product_);
  }
  if (context_.settings.rotate) {
    Random random(context_.settings.seed, Stream::rotation, {task.tick, task.component, pass, piece});
    rotation_.resize(root.cols(), root.cols());
    random_rotation(rotation_, random, numbers_);
    set_product(turned_, root, rotation_);
    root = turned_;
    product_ = along_;
    multiply_transposed(along_, rotation_, product_);
  }

  const ObservationSet nothing = task.observations.unobserved();
  const double runs = std::exchange(outcome.effort.model_runs, 0);
  const double share =
      context_.settings.model_runs ? (interval.to - interval.from) / (task.interval.to - task.interval.from) : 1;
  const auto count_runs = [&] { outcome.effort.model_runs = runs + share * outcome.effort.model_runs; };
  try {
    forecast_gaussian(context_, {interval, nothing, task.tick}, centre_, root, fit_, outcome.effort);
  } catch (const ComponentFailure&) {
    count_runs();
    throw;
  }
  count_runs();
  outcome.curved = outcome.curved || fit_.curved;
  set_product(product_, fit_.wide.columns(0, root.cols()), along_);
  add_matrix(inputs_, 1, product_);
  link.carried.assign(inputs_.columns(0, columns));

  const Component& noise = noise_.over(interval, task.tick)[0];
  const Index bends = fit_.wide.cols() - root.cols();
  Component& next = links_[piece + 1].forecast;
  next.mean = fit_.mean;
  add_scaled(next.mean, 1, noise.mean);
  for (Index i = 0; i < states; ++i) next.mean[i] += inputs_(i, columns);
  wide_.resize(states, columns + noise.root.cols() + bends);
  copy(wide_, link.carried);
  copy(wide_.columns(columns, noise.root.cols()), noise.root);
  copy(wide_.columns(wide_.cols() - bends, bends), fit_.wide.columns(root.cols(), bends));
  next.root.resize(states, std::min(wide_.cols(), states));
  wide_.cols() > states ? triangularize_(wide_, next.root) : copy(next.root, wide_);
  if (!all_finite(next.root) || !all_finite(next.mean)) throw ComponentFailure("the forecast is not finite");
}

// J = S (F S)' P_b^+,  x_s = x + J (x_s' - x_b),  P_s = P + J (P_s' - P_b) J'
void Chain::smooth(const Component& posterior) {
  const Index states = posterior.root.rows();
  Link& last = links_[links_.size() - 1];
  last.smoothed_mean = posterior.mean;
  set_covariance(posterior.root, last.smoothed_covariance);
  whole_gain_.resize(states, states);
  set_identity(whole_gain_);
  for (Index k = links_.size() - 2; k >= 0; --k) {
    Link& link = links_[k];
    const Link& next = links_[k + 1];
    set_covariance(next.forecast.root, covariance_);
    axes_.compute(covariance_, states, 0);
    set_product(along_, axes_.inverse(), link.carried);
    product_.resize(along_.cols(), states);
    multiply_transposed(product_, along_, axes_.inverse());
    set_product(gain_, link.forecast.root, product_);
    set_product(product_, gain_, whole_gain_);
    std::swap(whole_gain_, product_);

    add_matrix(covariance_, -1, next.smoothed_covariance);
    set_product(product_, gain_, covariance_);
    turned_.resize(states, states);
    transpose(turned_, gain_);
    set_product(covariance_, product_, turned_);
    set_covariance(link.forecast.root, link.smoothed_covariance);
    add_matrix(link.smoothed_covariance, -1, covariance_);

    gap_ = next.smoothed_mean;
    add_scaled(gap_, -1, next.forecast.mean);
    link.smoothed_mean = link.forecast.mean;
    add_product(link.smoothed_mean, gain_, gap_);
    if (!all_finite(link.smoothed_covariance)) throw ComponentFailure("the smoothed start state is not finite");
  }
}

double Chain::change() const {
  double moved = 0;
  double count = 0;
  for (const Link& link : std::span(links_.begin(), links_.size() - 1)) {
    for (Index i = 0; i < std::ssize(link.fitted_at); ++i, ++count) {
      const double variance = link.smoothed_covariance(i, i);
      if (variance > 0) moved += square(link.smoothed_mean[i] - link.fitted_at[i]) / variance;
    }
  }
  return std::sqrt(moved / count);
}

void Chain::add_start(Branch& branch) {
  const Index states = branch.root.rows();
  const Index columns = branch.root.cols();
  set_product(product_, whole_gain_, branch.root);
  set_covariance(product_, covariance_);
  copy_scaled(covariance_, -1, covariance_);
  add_matrix(covariance_, 1, links_[0].smoothed_covariance);
  axes_.compute(covariance_, states, 0);
  branch.start.mean = links_[0].smoothed_mean;
  branch.start.root.resize(states, columns + states);
  copy(branch.start.root, product_);
  copy(branch.start.root.columns(columns, states), axes_.root());
  product_ = branch.root;
  branch.root.reset(states, columns + states);
  copy(branch.root, product_);
}

}  // namespace sutgsf
