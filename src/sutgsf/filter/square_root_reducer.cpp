#include "sutgsf/filter/square_root.hpp"
#include "sutgsf/filter/weigh.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/truncation.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// The unit in which each state counts when directions are ranked: its own recent standard deviation, so that
/// the user's units do not matter. The memory keeps a passing rise in one state's uncertainty visible.
class Units {
 public:
  Units(Index states, std::int64_t seed) : recent_(states), units_(states), tie_break_(states) {
    // States that are alike give equal eigenvalues, whose vectors would be left to rounding.
    Random random(seed, Stream::tie_break);
    for (double& factor : tie_break_) factor = 1 + 1e-3 * random.uniform();
  }

  ConstSpan follow(ConstSpan variance) {
    constexpr double rate = 0.02;
    constexpr double most_lag = 10;
    for (Index i = 0; i < std::ssize(variance); ++i) {
      const double now = std::sqrt(variance[i]);
      const double blended = recent_[i] > 0 ? recent_[i] + rate * (now - recent_[i]) : now;
      recent_[i] = std::clamp(blended, now / most_lag, now * most_lag);
      units_[i] = now > 0 ? tie_break_[i] * recent_[i] : 1;
    }
    return units_;
  }

  void transfer(Packet& packet) { packet(recent_); }

 private:
  Vector recent_, units_, tie_break_;
};

class SquareRootReducer final : public Reducer {
 public:
  explicit SquareRootReducer(const Context& context)
      : settings_(context.settings), rule_(settings_.ranks), units_(context.system.states, settings_.seed) {}

  void merge(TermList terms, Vector& mean, Vector& variance) override {
    weighted_mean(terms, mean);
    wide_ = terms.size() == 1 ? terms[0]->spread : stack(terms, mean);
    variance_.resize(mean.size());
    for (Index i = 0; i < wide_.rows(); ++i) variance_[i] = squared_norm(wide_.row(i));
    variance = variance_;
  }

  double truncate(Matrix& root) override {
    const Index states = wide_.rows();
    const bool needs_directions = settings_.components > 1;
    if (!needs_directions && wide_.cols() <= rule_.min_rank) {
      root.resize(states, rule_.min_rank);
      copy(root, wide_);
      fill(root.columns(wide_.cols(), root.cols() - wide_.cols()), 0);
      return 0;
    }
    if (!needs_directions && rule_.min_rank == states) {
      root.resize(states, states);
      triangularize_(wide_, root);
      return 0;
    }
    return truncation_(wide_, units_.follow(variance_), rule_, root);
  }

  void set_spread(Term& term, ConstView root) override { term.spread.assign(root); }

  void transfer(Packet& packet) override { packet(rule_.threshold, units_); }

 private:
  /// [sqrt(beta_s) S_s, sqrt(beta_s) (x_s - x)] side by side: a root of the mixture's covariance.
  const Matrix& stack(TermList terms, const Vector& mean) {
    const double total = total_weight(terms);
    Index width = 0;
    for (const Term* term : terms) width += term->spread.cols() + 1;
    stacked_.resize(std::ssize(mean), width);
    Index column = 0;
    for (const Term* term : terms) {
      const double factor = std::sqrt(term->weight / total);
      const Index cols = term->spread.cols();
      for (Index i = 0; i < stacked_.rows(); ++i) {
        copy_scaled(stacked_.row(i).subspan(column), factor, term->spread.row(i));
        stacked_(i, column + cols) = factor * (term->mean[i] - mean[i]);
      }
      column += cols + 1;
    }
    return stacked_;
  }

  const Settings& settings_;
  RankRule rule_;
  Units units_;
  Matrix stacked_;
  ConstView wide_;
  Vector variance_;
  Triangularizer triangularize_;
  Truncation truncation_;
};

}  // namespace

std::unique_ptr<Reducer> make_square_root_reducer(const Context& context) {
  return std::make_unique<SquareRootReducer>(context);
}

}  // namespace sutgsf
