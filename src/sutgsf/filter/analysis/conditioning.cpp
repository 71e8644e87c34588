#include "sutgsf/filter/analysis/conditioning.hpp"

#include <array>

#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

double pivot_tolerance(const Likelihood& likelihood) { return likelihood.approximate ? 1e-11 : exact_pivot_ratio; }

/// Compares multiplications. The joint form also needs a covariance of full rank.
bool joint_is_cheaper(Index rows, Index columns, Index observations, bool selects_states) {
  const auto outputs = static_cast<double>(rows);
  const auto width = static_cast<double>(columns);
  const double both = outputs + static_cast<double>(observations);
  const double joint = both * both * both / 6 + square(selects_states ? outputs : both) * width / 2;
  return outputs <= width && joint < width * width * (both + outputs + width) / 2;
}

}  // namespace

void Conditioner::operator()(ConstView rows, const Likelihood& likelihood, Branch& branch) {
  branch.outlier_probability.clear();
  const bool plain = likelihood.independent == nullptr && likelihood.magnitude.empty() && form_ != Form::serial;
  const bool joint = form_ == Form::joint ||
                     (form_ == Form::cheapest && !in_bands_ &&
                      joint_is_cheaper(rows.rows(), rows.cols(), likelihood.size(), !likelihood.states.empty()));
  if (plain && joint && update_jointly(rows, likelihood, branch)) return;
  if (likelihood.independent != nullptr) {
    branch.statistics = outliers_(likelihood, coefficients_);
    for (Index j = 0; j < likelihood.size(); ++j)
      branch.outlier_probability.push_back(outliers_.outlier_probability(j));
  } else if (!plain || !update_columns(likelihood, branch.statistics)) {
    branch.statistics = serial_(likelihood.bands != nullptr ? from_all_bands(likelihood) : likelihood, coefficients_);
  }
  if (form_ == Form::symmetric) polar_.make_symmetric(coefficients_.transform);
  apply_coefficients(rows, likelihood, branch);
}

Index Conditioner::reserve(Reservation& room, const Sizes& sizes, Index rows, Index width) {
  const Index both = rows + sizes.observations;
  if (form_ == Form::cheapest && !in_bands_ && !sizes.independent_errors &&
      joint_is_cheaper(rows, width, sizes.observations, sizes.selects_states)) {
    room(system_, both, both + pack_width + (scores_ ? sizes.observations : 0));
    room(scratch_, width, sizes.selects_states ? rows : both);
    return rows;
  }
  room(coefficients_.transform, width, width);
  if (form_ == Form::symmetric) polar_.reserve(room, width);
  if (sizes.independent_errors) {
    outliers_.reserve(room, sizes.observations, width);
    return width;
  }
  room(system_, width + 1, 2 * width + 1);
  room(scratch_, sizes.observations, width + 1);
  return width;
}

/// The upper triangle of the covariance of [seen z; rows z].
void Conditioner::joint_covariance(ConstView rows, const Likelihood& likelihood) {
  const Index observed = likelihood.size();
  const Index outputs = rows.rows();
  if (likelihood.states.empty()) {
    scratch_.resize(rows.cols(), observed + outputs);
    transpose(scratch_.columns(0, observed), likelihood.seen);
    transpose(scratch_.columns(observed, outputs), rows);
    upper_gram(system_.columns(0, observed + outputs), scratch_);
    return;
  }
  // Every entry is one of the states' own covariance.
  const View own = system_.block(observed, observed, outputs, outputs);
  upper_outer(own, rows, scratch_);
  mirror_upper(own);
  for (Index j = 0; j < observed; ++j) {
    const ConstSpan source = own.row(likelihood.states[j]);
    const Span target = system_.row(j);
    for (Index i = j; i < observed; ++i) target[i] = source[likelihood.states[i]];
    copy_scaled(target.subspan(observed), 1, source);
  }
}

// In the space of observations. One Cholesky factor holds the whole update:
//   [S  HP | d]      [U  G | e]     with S = U' U,  gain times d = G' e,
//   [.   P | 0]  ->  [.  V | .]     and the posterior covariance V' V.
bool Conditioner::update_jointly(ConstView rows, const Likelihood& likelihood, Branch& branch) {
  const Index observed = likelihood.size();
  const Index outputs = rows.rows();
  const Index both = observed + outputs;
  system_.resize(both, whole_packs(both + 1 + (scores_ ? observed : 0)));
  joint_covariance(rows, likelihood);
  fill(system_.columns(both, system_.cols() - both), 0);
  InnovationStatistics statistics;
  for (Index j = 0; j < observed; ++j) {
    system_(j, j) += likelihood.variance[j];
    system_(j, both) = likelihood.innovation[j];
    if (scores_) system_(j, both + 1 + j) = std::sqrt(likelihood.variance[j]);
    statistics.bias += likelihood.innovation[j] / std::sqrt(system_(j, j));
  }
  if (!cholesky(system_, pivot_tolerance(likelihood))) return false;

  whitened_.resize(observed);
  for (Index j = 0; j < observed; ++j) {
    whitened_[j] = system_(j, both);
    add_scaled(branch.mean, whitened_[j], system_.row(j).subspan(observed, outputs));
  }
  branch.root.resize(outputs, outputs);
  lower_factor(branch.root, system_.block(observed, observed, outputs, outputs));
  statistics.misfit = squared_norm(whitened_);
  statistics.log_likelihood = -(statistics.misfit + log_determinant(system_.block(0, 0, observed, observed)) +
                                static_cast<double>(observed) * log_two_pi) /
                              2;
  if (scores_) {
    // (d' S^-1 (S - R) S^-1 d - trace S^-1 (S - R)) / 2
    back_substitute(system_.block(0, 0, observed, observed), whitened_);
    double twice = statistics.misfit - static_cast<double>(observed);
    statistics.increment = statistics.misfit;
    for (Index j = 0; j < observed; ++j) {
      twice += squared_norm(system_.row(j).subspan(both + 1, observed)) - likelihood.variance[j] * square(whitened_[j]);
      statistics.increment -= likelihood.variance[j] * square(whitened_[j]);
    }
    statistics.inflation_score = twice / 2;
  }
  branch.statistics = statistics;
  return true;
}

// In the space of columns, with Y = R^-1/2 seen:  [I + Y' Y | Y' R^-1/2 d | I]  ->  [U | e | U'^-1],
// and z = U^-1 (e + z').
bool Conditioner::update_columns(const Likelihood& likelihood, InnovationStatistics& statistics) {
  const Index width = likelihood.seen.cols();
  statistics = {};
  scratch_.resize(likelihood.size(), width + 1);
  for (Index j = 0; j < likelihood.size(); ++j) {
    const double precision = 1 / std::sqrt(likelihood.variance[j]);
    copy_scaled(scratch_.row(j), precision, likelihood.seen.row(j));
    scratch_(j, width) = precision * likelihood.innovation[j];
  }
  system_.resize(width + 1, 2 * width + 1);
  likelihood.sum(system_.columns(0, width + 1), [&](Range equations, View part) {
    upper_gram(part, scratch_.view().band(equations.first, equations.count));
  });
  const View normal = system_.view().band(0, width);
  for (Index i = 0; i < width; ++i) normal(i, i) += 1;
  set_identity(normal.columns(width + 1, width));
  if (!cholesky(normal, pivot_tolerance(likelihood))) return false;

  coefficients_.transform.resize(width, width);
  transpose(coefficients_.transform, normal.columns(width + 1, width));
  coefficients_.shift.resize(width);
  copy(as_column(coefficients_.shift), normal.columns(width, 1));
  back_substitute(normal, coefficients_.shift);
  // As a sum of squares: the shorter d' R^-1 d - e' e cancels under a wide prior.
  std::array<double, 3> sums{};
  const double own_misfit = squared_norm(coefficients_.shift);
  likelihood.sum(as_column(sums), [&](Range equations, View part) {
    if (likelihood.bands == nullptr) part(0, 0) = own_misfit;
    for (Index j = equations.first; j < equations.end(); ++j) {
      const ConstSpan seen = scratch_.row(j).first(width);
      part(0, 0) += square(scratch_(j, width) - dot(seen, coefficients_.shift));
      part(1, 0) += scratch_(j, width) / std::sqrt(1 + squared_norm(seen));
      part(2, 0) += std::log(likelihood.variance[j]) + log_two_pi;
    }
  });
  const auto [misfit, bias, log_variances] = sums;
  statistics.misfit = likelihood.bands == nullptr ? misfit : own_misfit + misfit;
  statistics.bias = bias;
  statistics.log_likelihood = -(statistics.misfit + log_determinant(normal) + log_variances) / 2;
  return true;
}

/// The serial form takes one equation after another, so every band repeats it on them all. That is rare: it needs a
/// prior far wider than the errors.
Likelihood Conditioner::from_all_bands(const Likelihood& own) {
  const Index width = own.seen.cols();
  Packet& packet = own.bands->peers().gather(true, [&](Packet& mine) {
    for (Index j = 0; j < own.size(); ++j) {
      std::array figures{own.innovation[j], own.variance[j]};
      mine(figures);
      mine.write_block(own.seen.band(j, 1));
    }
  });
  scratch_.resize(own.observations->all(), width);
  for (Vector* values : {&innovation_, &variance_}) values->resize(scratch_.rows());
  for (Index j = 0; j < scratch_.rows(); ++j) {
    packet(innovation_[j], variance_[j]);
    packet.block(scratch_.view().band(j, 1));
  }
  return {.seen = scratch_, .innovation = innovation_, .variance = variance_, .approximate = own.approximate};
}

void Conditioner::apply_coefficients(ConstView rows, const Likelihood& likelihood, Branch& branch) const {
  const Matrix& transform = coefficients_.transform;
  add_product(branch.mean, rows, coefficients_.shift);
  branch.root.resize(rows.rows(), rows.cols());
  in_bands_ ? multiply_entrywise(branch.root, rows, transform) : multiply(branch.root, rows, transform);
  if (!likelihood.magnitude.empty()) {
    // What an exact observation leaves of a variance is rounding, and must not count as a direction.
    for (Index i = 0; i < rows.rows(); ++i) {
      if (squared_norm(branch.root.row(i)) < 1e-28 * squared_norm(rows.row(i))) fill(branch.root.view().band(i, 1), 0);
    }
  }
  if (scores_) {
    // (E[z' z] after the update - E[z' z] before it) / 2
    double twice = branch.statistics.increment = squared_norm(coefficients_.shift);
    for (Index i = 0; i < transform.rows(); ++i) twice += squared_norm(transform.row(i)) - 1;
    branch.statistics.inflation_score = twice / 2;
  }
}

}  // namespace sutgsf
