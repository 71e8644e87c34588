#include "sutgsf/filter/analysis/conditioning.hpp"

#include <array>

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

double pivot_tolerance(const Departures& departures) { return departures.approximate ? 1e-11 : exact_pivot_ratio; }

/// Compares multiplications. The joint form also needs a covariance of full rank.
bool joint_is_cheaper(Index rows, Index columns, Index observations, bool selects_states) {
  const auto outputs = static_cast<double>(rows);
  const auto width = static_cast<double>(columns);
  const double both = outputs + static_cast<double>(observations);
  const double joint = both * both * both / 6 + square(selects_states ? outputs : both) * width / 2;
  return outputs <= width && joint < width * width * (both + outputs + width) / 2;
}

/// Sums over the equations of all bands. `add` adds the share of some equations to a matrix of zeros. Returns how many
/// this rank counts, which are its first ones.
Index sum_over_equations(const Departures& departures, View total, FunctionRef<Range, View> add) {
  if (departures.bands == nullptr) {
    fill(total, 0);
    add({0, departures.size()}, total);
    return departures.size();
  }
  Range own;
  Index block = 0;
  departures.bands->sum(total, [&](Range /*rows*/, View part) {
    own = {own.end(), 0};
    while (own.end() < departures.size() && departures.sites->block_of(departures.places[own.end()]) == block)
      ++own.count;
    add(own, part);
    ++block;
  });
  return own.end();
}

}  // namespace

InnovationStatistics Conditioner::operator()(const Departures& departures, Targets targets,
                                             Vector& outlier_probability) {
  const ObservationErrors& errors = departures.errors;
  const ConstView rows = targets[0].root;
  const bool serial = errors.has_exact() || form_ == Form::serial;
  const bool joint = form_ == Form::joint ||
                     (form_ == Form::cheapest && !in_bands_ && targets.size() == 1 &&
                      joint_is_cheaper(rows.rows(), rows.cols(), departures.size(), !departures.states.empty()));
  InnovationStatistics statistics;
  outlier_probability.clear();
  if (errors.is_mixture()) {
    statistics = outliers_(departures, transform_, outlier_probability);
  } else if (serial) {
    statistics = update_serially(departures);
  } else if (joint && update_jointly(departures, targets[0], statistics)) {
    return statistics;
  } else {
    statistics = solve_on_columns(departures);
  }
  if (form_ == Form::symmetric) polar_.make_symmetric(transform_.matrix);
  for (const Target& target : targets) apply_transform(target, errors.has_exact());
  if (scores_) {
    // (E[z' z] after the update - E[z' z] before it) / 2
    double twice = statistics.increment = squared_norm(transform_.shift);
    for (Index i = 0; i < rows.cols(); ++i) twice += squared_norm(transform_.matrix.row(i)) - 1;
    statistics.inflation_score = twice / 2;
  }
  return statistics;
}

Index Conditioner::reserve(Reservation& room, const Sizes& sizes, Index rows, Index width) {
  const Index both = rows + sizes.observations;
  if (form_ == Form::cheapest && !in_bands_ && !sizes.independent_errors && rows > 0 &&
      joint_is_cheaper(rows, width, sizes.observations, sizes.selects_states)) {
    room(system_, both, both + pack_width + (scores_ ? sizes.observations : 0));
    room(scratch_, width, sizes.selects_states ? rows : both);
    return rows;
  }
  room(transform_.matrix, width, width);
  if (form_ == Form::symmetric) polar_.reserve(room, width);
  if (sizes.independent_errors) {
    outliers_.reserve(room, sizes.observations, width);
    return width;
  }
  room(system_, width + 1, 2 * width + 1);
  room(scratch_, sizes.observations, width + 1);
  return width;
}

/// The upper triangle of the covariance of [equivalents z; rows z].
void Conditioner::joint_covariance(const Departures& departures, ConstView rows) {
  const Index observed = departures.size();
  const Index outputs = rows.rows();
  if (departures.states.empty()) {
    scratch_.resize(rows.cols(), observed + outputs);
    transpose(scratch_.columns(0, observed), departures.equivalents);
    transpose(scratch_.columns(observed, outputs), rows);
    upper_gram(system_.columns(0, observed + outputs), scratch_);
    return;
  }
  // Every entry is one of the states' own covariance.
  const View own = system_.block(observed, observed, outputs, outputs);
  upper_outer(own, rows, scratch_);
  mirror_upper(own);
  for (Index j = 0; j < observed; ++j) {
    const ConstSpan source = own.row(departures.states[j]);
    const Span target = system_.row(j);
    for (Index i = j; i < observed; ++i) target[i] = source[departures.states[i]];
    copy_scaled(target.subspan(observed), 1, source);
  }
}

// In the space of observations. One Cholesky factor holds the whole update:
//   [S  HP | d]      [U  G | e]     with S = U' U,  gain times d = G' e,
//   [.   P | 0]  ->  [.  V | .]     and the posterior covariance V' V.
bool Conditioner::update_jointly(const Departures& departures, const Target& target, InnovationStatistics& statistics) {
  const ConstView rows = target.root;
  const Index observed = departures.size();
  const Index outputs = rows.rows();
  const Index both = observed + outputs;
  system_.resize(both, whole_packs(both + 1 + (scores_ ? observed : 0)));
  joint_covariance(departures, rows);
  fill(system_.columns(both, system_.cols() - both), 0);
  for (Index j = 0; j < observed; ++j) {
    system_(j, j) += departures.errors.variance(j);
    system_(j, both) = departures.innovation[j];
    if (scores_) system_(j, both + 1 + j) = std::sqrt(departures.errors.variance(j));
    statistics.bias += departures.innovation[j] / std::sqrt(system_(j, j));
  }
  if (!cholesky(system_, pivot_tolerance(departures))) return false;

  whitened_.resize(observed);
  for (Index j = 0; j < observed; ++j) {
    whitened_[j] = system_(j, both);
    add_scaled(target.mean, whitened_[j], system_.row(j).subspan(observed, outputs));
  }
  target.posterior_root->resize(outputs, outputs);
  lower_factor(*target.posterior_root, system_.block(observed, observed, outputs, outputs));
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
      twice += squared_norm(system_.row(j).subspan(both + 1, observed)) -
               departures.errors.variance(j) * square(whitened_[j]);
      statistics.increment -= departures.errors.variance(j) * square(whitened_[j]);
    }
    statistics.inflation_score = twice / 2;
  }
  return true;
}

// In the space of columns, with Y = R^-1/2 equivalents:  [I + Y' Y | Y' R^-1/2 d | I]  ->  [U | e | U'^-1],
// and z = U^-1 (e + z').
InnovationStatistics Conditioner::solve_on_columns(const Departures& departures) {
  const Index width = departures.equivalents.cols();
  scratch_.resize(departures.size(), width + 1);
  for (Index j = 0; j < departures.size(); ++j) {
    const double precision = 1 / std::sqrt(departures.errors.variance(j));
    copy_scaled(scratch_.row(j), precision, departures.equivalents.row(j));
    scratch_(j, width) = precision * departures.innovation[j];
  }
  system_.resize(width + 1, 2 * width + 1);
  const Index counted = sum_over_equations(departures, system_.columns(0, width + 1), [&](Range equations, View part) {
    upper_gram(part, scratch_.view().band(equations.first, equations.count));
  });
  const View normal = system_.view().band(0, width);
  for (Index i = 0; i < width; ++i) normal(i, i) += 1;
  set_identity(normal.columns(width + 1, width));

  std::optional<StiffLeastSquares::Fit> stiff;
  if (cholesky(normal, pivot_tolerance(departures))) {
    transform_.matrix.resize(width, width);
    transpose(transform_.matrix, normal.columns(width + 1, width));
    transform_.shift.resize(width);
    copy(as_column(transform_.shift), normal.columns(width, 1));
    back_substitute(normal, transform_.shift);
  } else {
    // This solver needs all equations at once, so every band repeats it on them all.
    if (departures.bands != nullptr) departures.bands->peers().stack_on_all(scratch_.view().band(0, counted), tile_);
    stiff = stiff_(departures.bands != nullptr ? tile_ : scratch_, transform_.shift, transform_.matrix);
  }

  // The misfit is a sum of squares, since the shorter d' R^-1 d - e' e cancels under a wide prior.
  std::array<double, 3> sums{};
  sum_over_equations(departures, as_column(sums), [&](Range equations, View part) {
    for (Index j = equations.first; j < equations.end(); ++j) {
      const ConstSpan equivalents = scratch_.row(j).first(width);
      part(0, 0) += square(scratch_(j, width) - dot(equivalents, transform_.shift));
      part(1, 0) += scratch_(j, width) / std::sqrt(1 + squared_norm(equivalents));
      part(2, 0) += std::log(departures.errors.variance(j)) + log_two_pi;
    }
  });
  const auto [residuals, bias, log_variances] = sums;
  const auto [misfit, determinant] =
      stiff ? *stiff : StiffLeastSquares::Fit{squared_norm(transform_.shift) + residuals, log_determinant(normal)};
  return {.log_likelihood = -(misfit + determinant + log_variances) / 2, .misfit = misfit, .bias = bias};
}

// Potter's update, one observation at a time. It inverts nothing and squares no root, so it serves exact observations.
InnovationStatistics Conditioner::update_serially(const Departures& departures) {
  // In units of an equation's magnitude: a prediction this sure is exact, and a miss this large is no rounding.
  constexpr double certain = 1e-12;
  constexpr double contradiction = 1e-6;
  transform_.reset(departures.equivalents.cols());
  row_.resize(departures.equivalents.cols());

  InnovationStatistics statistics;
  for (Index j = 0; j < departures.size(); ++j) {
    multiply_row(row_, departures.equivalents.row(j), transform_.matrix);
    const double variance = squared_norm(row_);
    const double innovation = departures.innovation[j] - dot(departures.equivalents.row(j), transform_.shift);
    if (departures.errors.variance(j) == 0 && variance <= square(certain * departures.magnitude[j])) {
      if (std::abs(innovation) > contradiction * departures.magnitude[j]) statistics.log_likelihood = -infinity;
      continue;
    }
    const ScalarUpdate update = scalar_update(departures.errors, j, innovation, variance);
    statistics.log_likelihood += update.log_likelihood;
    statistics.misfit += update.misfit;
    statistics.bias += update.standardized;
    transform_.update(row_, update.score, update.shrink, update.remaining);
  }
  return statistics;
}

// A tile of rows at a time, so that the root can be updated in place.
void Conditioner::apply_transform(const Target& target, bool exact) {
  constexpr Index tile_rows = 256;
  add_product(target.mean, target.root, transform_.shift);
  if (target.posterior_root == nullptr) return;
  target.posterior_root->resize(target.root.rows(), target.root.cols());
  const auto apply = [&](Range tile) {
    const View updated = target.posterior_root->view().band(tile.first, tile.count);
    tile_.assign(target.root.band(tile.first, tile.count));
    in_bands_ ? multiply_entrywise(updated, tile_, transform_.matrix) : multiply(updated, tile_, transform_.matrix);
    // What an exact observation leaves of a variance is rounding, and must not count as a direction.
    for (Index i = 0; exact && i < tile.count; ++i) {
      if (squared_norm(updated.row(i)) < 1e-28 * squared_norm(tile_.row(i))) fill(updated.band(i, 1), 0);
    }
  };
  for_each_piece(target.root.rows(), apply, tile_rows);
}

}  // namespace sutgsf
