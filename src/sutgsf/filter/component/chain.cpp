#include "sutgsf/filter/component/chain.hpp"

#include "sutgsf/filter/forecast/window.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

// A bound stops a state as a part of the model's step, and is no observation. So no other state follows the cut, which
// only shifts and scales this one's dependence on the link before.
void Chain::hold_within_bounds(Index piece) {
  Component& start = path_.links[piece].forecast;
  scratch_.assign(start.root);
  cut_(start);
  for (const Bound& bound : context_.system.model.bounds) {
    const Span carried = path_.links[piece - 1].carried.row(bound.state);
    if (const double before = squared_norm(scratch_.row(bound.state)); before > 0)
      copy_scaled(carried, std::sqrt(squared_norm(start.root.row(bound.state)) / before), carried);
  }
}

void Chain::forecast(const Task& task, Index pass, Effort& effort) {
  Pool<Link>& links = path_.links;
  links.resize(std::ssize(task.pieces) + 1);
  links[0].forecast.mean.assign(task.centre.begin(), task.centre.end());
  links[0].forecast.root.assign(task.root);
  path_.curved = false;
  cross(task, 0, pass, effort);
  for (Index piece = 1; piece < std::ssize(task.pieces); ++piece) {
    add_noise(merged_noise(task, piece - 1), true, links[piece].forecast);
    hold_within_bounds(piece);
    cross(task, piece, pass, effort);
  }
}

/// Chooses the sigma points N(c, R R') of a stretch, sets `along_` and `beyond_` for them, and returns R.
ConstView Chain::place_points(const Task& task, Index piece, Index pass) {
  Link& link = path_.links[piece];
  const Component& from = link.forecast;
  const Index states = from.root.rows();
  const Index columns = from.root.cols();
  link.fitted_at = pass == 0 ? from.mean : link.smoothed_mean;
  align(context_.system.model.angles, link.fitted_at, from.mean);
  beyond_.reset(states, columns + 1);
  ConstView root = from.root;
  if (pass == 0 && (piece == 0 || columns <= task.root.cols())) {
    along_.resize(columns, columns + 1);
    set_identity(along_);
  } else {
    if (pass == 0) set_covariance(covariance_, from.root, scratch_);
    axes_.compute(pass == 0 ? covariance_ : link.smoothed_covariance, std::min(task.root.cols(), states), 1e-8);
    root = axes_.root();
    fit_within_limits(context_.system.model, context_.rules[task.plan.points], link.fitted_at, root, 1);
    copy(beyond_, from.root);
    for (Index i = 0; i < states; ++i) beyond_(i, columns) = from.mean[i] - link.fitted_at[i];
    set_product(along_, axes_.inverse(), beyond_);
    set_product(product_, root, along_);
    add_scaled(beyond_, -1, product_);
  }
  if (!task.plan.rotate) return root;
  draw_rotation(context_, task, root.cols(), rotation_, numbers_, pass, piece);
  set_product(turned_, root, rotation_);
  product_ = along_;
  multiply_transposed(along_, rotation_, product_);
  return turned_;
}

/// Takes a stretch's start through the model, into the path's `end`.
void Chain::cross(const Task& task, Index piece, Index pass, Effort& effort) {
  Link& link = path_.links[piece];
  const Interval& interval = task.pieces[piece];
  const ConstView root = place_points(task, piece, pass);
  const Network* window = piece + 1 == std::ssize(task.pieces) ? window_of(task.observations) : nullptr;
  const ObservationSet nothing{window != nullptr ? task.observations.network : context_.system.network};
  // Under a budget, a run through a part of the interval counts as that part of a run.
  const double runs = std::exchange(effort.model_runs, 0);
  const double share =
      context_.settings.model_runs ? (interval.to - interval.from) / (task.interval.to - task.interval.from) : 1;
  const Failure failure = Failure::of([&] {
    forecast_gaussian(context_, task.part({interval, nothing, task.cycle_number}, 1, {}, {}), link.fitted_at, root,
                      fit_, effort);
  });
  effort.model_runs = runs + share * effort.model_runs;
  failure.throw_if_any();
  path_.curved = path_.curved || fit_.curved;

  // With the fit [A | B] of points around N(c, R R'):  x' = mean + A R^+ (x - c) + (I - R R^+)(x - c) + B z.
  // What lies beyond a reduced rank stays as it is, which suits a short stretch.
  const Index states = beyond_.rows();
  const Index columns = beyond_.cols() - 1;
  const Index curvature_columns = fit_.root.cols() - fit_.directions;
  set_product(product_, fit_.root.columns(0, fit_.directions), along_);
  add_scaled(product_, 1, beyond_);
  scratch_.resize(product_.rows() - states, beyond_.cols());
  if (window != nullptr) window->observer->observe(beyond_, {}, scratch_);
  add_scaled(product_.view().band(states, scratch_.rows()), 1, scratch_);
  Component& end = path_.end;
  end.mean = fit_.mean;
  for (Index i = 0; i < product_.rows(); ++i) end.mean[i] += product_(i, columns);
  end.root.resize(product_.rows(), columns + curvature_columns);
  copy(end.root, product_.columns(0, columns));
  copy(end.root.columns(columns, curvature_columns), fit_.root.columns(fit_.directions, curvature_columns));
  link.carried.assign(product_.block(0, 0, states, columns));
}

/// One Gaussian with the mean and covariance of a stretch's noise.
const Component& Chain::merged_noise(const Task& task, Index piece) {
  const Pool<Component>& terms = noise_.over(task.pieces[piece], task);
  if (terms.size() == 1) return terms[0];
  noise_terms_.resize(terms.size());
  listed_terms_.clear();
  for (Index t = 0; t < terms.size(); ++t)
    static_cast<Component&>(*listed_terms_.emplace_back(&noise_terms_[t])) = terms[t];
  weighted_mean(listed_terms_, merged_noise_.mean);
  stack_roots(listed_terms_, merged_noise_.mean, merged_noise_.root);
  return merged_noise_;
}

/// Sets `next` to the path's `end` plus the noise. Where it `narrows`, its root has no more columns than rows.
void Chain::add_noise(const Component& noise, bool narrows, Component& next) {
  const Matrix& root = path_.end.root;
  next.mean = path_.end.mean;
  add_scaled(next.mean, 1, noise.mean);
  widened_.reset(root.rows(), root.cols() + noise.root.cols());
  copy(widened_, root);
  copy(widened_.columns(root.cols(), noise.root.cols()), noise.root);
  next.root.resize(root.rows(), narrows ? std::min(widened_.cols(), root.rows()) : widened_.cols());
  next.root.cols() < widened_.cols() ? triangularize_(widened_, next.root) : copy(next.root, widened_);
  if (!all_finite(next.root) || !all_finite(next.mean)) throw ComponentFailure("the forecast is not finite");
}

Task Chain::end_with(const Task& task, const Component& noise) {
  const Network* window = window_of(task.observations);
  Component& end = path_.links[path_.links.size() - 1].forecast;
  add_noise(noise, window == nullptr, end);
  instant_ = {.from = task.interval.to, .to = task.interval.to};
  Task at_end = task.part({instant_, task.observations, task.cycle_number, task.predicts}, task.weight * noise.weight,
                          end.mean, end.root);
  const Component& start = path_.links[path_.links.size() - 2].forecast;
  last_start_.reset(window != nullptr ? start.root.rows() : 0, end.root.cols());
  if (window == nullptr) return at_end;

  copy(last_start_, start.root);
  at_end.past_centre = start.mean;
  at_end.past_root = last_start_;
  add_noise_in_window(context_.system.model.timing, task.pieces.back(), *window, noise, end.mean,
                      end.root.columns(path_.end.root.cols(), noise.root.cols()), extra_variance_);
  at_end.extra_variance = extra_variance_;
  return at_end;
}

// J = S (F S)' P_b^+,  x_s = x + J (x_s' - x_b),  P_s = P + J (P_s' - P_b) J'
bool Chain::smooth(const Branch& posterior) {
  Pool<Link>& links = path_.links;
  const Index states = posterior.root.rows();
  const Index last = links.size() - (last_start_.rows() > 0 ? 2 : 1);
  const Component& known = last_start_.rows() > 0 ? posterior.past : posterior;
  links[last].accepted_at = links[last].fitted_at;
  links[last].smoothed_mean = known.mean;
  set_covariance(links[last].smoothed_covariance, known.root, scratch_);
  whole_gain_.resize(states, states);
  set_identity(whole_gain_);
  for (Index k = last - 1; k >= 0; --k) {
    Link& link = links[k];
    const Link& next = links[k + 1];
    const Component& from = link.forecast;
    link.accepted_at = link.fitted_at;
    set_covariance(covariance_, next.forecast.root, scratch_);
    axes_.compute(covariance_, states, 0);
    set_product(along_, axes_.inverse(), link.carried);
    product_.resize(along_.cols(), states);
    multiply_transposed(product_, along_, axes_.inverse());
    set_product(gain_, from.root, product_);
    set_product(product_, gain_, whole_gain_);
    std::swap(whole_gain_, product_);

    add_scaled(covariance_, -1, next.smoothed_covariance);
    set_product(product_, gain_, covariance_);
    turned_.resize(states, states);
    transpose(turned_, gain_);
    set_product(covariance_, product_, turned_);
    set_covariance(link.smoothed_covariance, from.root, scratch_);
    add_scaled(link.smoothed_covariance, -1, covariance_);

    gap_ = next.smoothed_mean;
    add_scaled(gap_, -1, next.forecast.mean);
    link.smoothed_mean = from.mean;
    add_product(link.smoothed_mean, gain_, gap_);
    if (!all_finite(link.smoothed_covariance)) return false;
  }
  return true;
}

double Chain::change() const {
  double moved = 0;
  double count = 0;
  for (const Link& link : std::span(path_.links.begin(), path_.links.size() - 1)) {
    for (Index i = 0; i < std::ssize(link.fitted_at); ++i, ++count) {
      const double variance = link.smoothed_covariance(i, i);
      if (variance > 0) moved += square(link.smoothed_mean[i] - link.fitted_at[i]) / variance;
    }
  }
  return std::sqrt(moved / count);
}

void Chain::step_back() {
  for (Link& link : std::span(path_.links.begin(), path_.links.size() - 1)) {
    add_scaled(link.smoothed_mean, 1, link.accepted_at);
    copy_scaled(link.smoothed_mean, 0.5, link.smoothed_mean);
  }
}

void Chain::add_start(Branch& branch) {
  const Index states = branch.root.rows();
  const Index columns = branch.root.cols();
  set_product(product_, whole_gain_, last_start_.rows() > 0 ? branch.past.root : branch.root);
  set_covariance(covariance_, product_, scratch_);
  copy_scaled(covariance_, -1, covariance_);
  add_scaled(covariance_, 1, path_.links[0].smoothed_covariance);
  axes_.compute(covariance_, states, 0);
  branch.past.mean = path_.links[0].smoothed_mean;
  branch.past.root.resize(states, columns + states);
  copy(branch.past.root, product_);
  copy(branch.past.root.columns(columns, states), axes_.root());
  product_ = branch.root;
  branch.root.reset(states, columns + states);
  copy(branch.root, product_);
}

}  // namespace sutgsf
