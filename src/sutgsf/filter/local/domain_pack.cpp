#include "sutgsf/filter/local/domain_pack.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void DomainPack::add(const LocalDepartures& departures, const Neighbourhoods::List& list, ConstSpan shift) {
  std::vector<Equation>& equations = equations_[size_];
  equations.resize(list.neighbours.size());
  auto next = equations.begin();
  DomainFit fit;
  for (const auto& [offset, weight] : list.neighbours) {
    const LocalDepartures::Equation& equation = departures.equations[list.first + offset];
    if (equation.row < 0) continue;
    const ConstSpan equivalents = departures.equivalents.row(equation.row);
    *next++ = {equivalents.data(), weight * equation.precision,
               equation.innovation + (shift.empty() ? 0 : dot(shift, equivalents))};
    fit.add(equation, weight);
  }
  equations.erase(next, equations.end());
  fits_[size_++] = fit;
}

/// Makes [G | b], and returns d' R^-1 d. A lane that runs out of observations adds zeros.
Pack<> DomainPack::add_up() {
  constexpr Index rows_in_cache = 24;
  rows_.resize(rows_in_cache, width_ + 1);
  gram_.resize(width_, width_ + 1);
  zeros_.resize(width_);
  Index most = 1;
  for (int lane = 0; lane < size_; ++lane) most = std::max(most, std::ssize(equations_[lane]));
  Pack<> squares{};
  for (Index k = 0; k < most; ++k) {
    ByLane<const double*> equivalents{};
    Pack<> factor{};
    Pack<> innovation{};
    for (int lane = 0; lane < pack_width; ++lane) {
      const bool has = lane < size_ && k < std::ssize(equations_[lane]);
      const Equation equation = has ? equations_[lane][k] : Equation{zeros_.data(), 0, 0};
      equivalents[lane] = equation.equivalents;
      factor[lane] = equation.precision;
      innovation[lane] = equation.innovation;
    }
    factor = root_of_lanes(factor);
    innovation *= factor;
    squares += innovation * innovation;
    const Index row = k % rows_in_cache;
    interleave(rows_, row, equivalents, factor, width_);
    store(rows_.at(row, width_), innovation);
    if (row + 1 == rows_in_cache || k + 1 == most) upper_gram(gram_, rows_, row + 1, k > row);
  }
  return squares;
}

void DomainPack::solve(const LocalDepartures& departures) {
  width_ = departures.equivalents.cols();
  tolerance_ = departures.tolerance();
  Pack<> misfit = add_up();
  const Pack<> inverse_determinant = factor_beside_identity(factor_, gram_);
  for (Index i = 0; i < width_; ++i) misfit -= factor_(i, width_) * factor_(i, width_);
  back_substitute(solution_, factor_);
  store(bound_.data(), mirror_upper(gram_));
  for (int lane = 0; lane < size_; ++lane) {
    fits_[lane].misfit = std::max(misfit[lane], 0.0);
    fits_[lane].log_likelihood += std::log(inverse_determinant[lane]) - fits_[lane].misfit / 2;
  }
}

ConstSpan DomainPack::coefficients(int lane) {
  coefficients_.resize(width_);
  for (Index j = 0; j < width_; ++j) coefficients_[j] = solution_.at(0, j)[lane];
  return coefficients_;
}

void DomainPack::posterior_rows(const ByLane<std::span<const Index>>& states, ConstView root, View out) {
  const Index count = std::ssize(std::ranges::max(states, {}, std::ranges::size));
  if (count == 0) return;
  vectors_.resize(width_, count);
  const Index stride = vectors_.stride();
  for (Index i = 0; i < count; ++i) {
    for (int lane = 0; lane < pack_width; ++lane) {
      const ConstSpan row = i < std::ssize(states[lane]) ? root.row(states[lane][i]) : zeros_;
      double* column = vectors_.at(0, i) + lane;
      for (Index j = 0; j < width_; ++j) column[j * stride] = row[j];
    }
  }
  inverse_root_(gram_, load(bound_.data()), tolerance_, vectors_);
  for (int lane = 0; lane < size_; ++lane) {
    for (Index i = 0; i < std::ssize(states[lane]); ++i) {
      const Span row = out.row(states[lane][i]);
      const double* column = vectors_.at(0, i) + lane;
      for (Index j = 0; j < width_; ++j) row[j] = column[j * stride];
    }
  }
}

}  // namespace sutgsf
