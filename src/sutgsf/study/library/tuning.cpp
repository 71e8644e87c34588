#include "sutgsf/tuning.hpp"

#include <nlopt.h>

#include <exception>
#include <memory>
#include <utility>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr double least_gain = 1e-3;

/// The search runs in coordinates in which a step of one is a fair first move for every value.
class Search {
 public:
  Search(const std::function<double(ConstSpan)>& objective, const std::vector<Tunable>& tunables)
      : objective_(objective),
        tunables_(tunables),
        position_(tunables.size()),
        optimizer_(nlopt_create(NLOPT_LN_NELDERMEAD, static_cast<unsigned>(tunables.size())), nlopt_destroy) {
    for (const Tunable& tunable : tunables) best_.values.push_back(tunable.start);
    best_.unsettled.resize(tunables.size());
    best_.log_likelihood = objective(best_.values);
    best_.evaluations = 1;
    nlopt_set_max_objective(optimizer_.get(), evaluate, this);
    nlopt_set_initial_step1(optimizer_.get(), 1);
    nlopt_set_xtol_abs1(optimizer_.get(), 1e-4);
  }

  // A simplex can collapse before the top, or on a plateau. So the search starts again from its best point, until
  // neither that nor a step along any one value gains.
  Tuned run(std::int64_t max_evaluations) {
    while (!best_.converged && best_.evaluations < max_evaluations) {
      const double before = best_.log_likelihood;
      nlopt_set_maxeval(optimizer_.get(), static_cast<int>(max_evaluations - best_.evaluations));
      position_ = best_position();
      double reached = 0;
      const nlopt_result result = nlopt_optimize(optimizer_.get(), position_.data(), &reached);
      if (error_) std::rethrow_exception(error_);
      const auto gained = [&] { return best_.log_likelihood > before + least_gain; };
      best_.converged = result != NLOPT_MAXEVAL_REACHED && !gained() && probe(max_evaluations) && !gained();
    }
    return best_;
  }

 private:
  static double unit(const Tunable& tunable) {
    return std::min(tunable.start == 0 ? 0.1 : std::abs(tunable.start) / 2, (tunable.upper - tunable.lower) / 4);
  }

  static double coordinate(const Tunable& tunable, double value) {
    return tunable.logarithmic ? std::log(std::max(value, 0.0) / tunable.start)
                               : (value - tunable.start) / unit(tunable);
  }

  /// Mirrors a coordinate at the bounds. NLopt would pin its simplex to one, and take that for the top.
  static double within_bounds(const Tunable& tunable, double position) {
    const double lower = coordinate(tunable, tunable.lower);
    const double upper = coordinate(tunable, tunable.upper);
    if (position >= lower && position <= upper) return position;
    if (std::isinf(lower) || std::isinf(upper)) return 2 * (position < lower ? lower : upper) - position;
    return lower + std::abs(std::remainder(position - lower, 2 * (upper - lower)));
  }

  static double value_at(const Tunable& tunable, double position) {
    return std::clamp(
        tunable.logarithmic ? tunable.start * std::exp(position) : tunable.start + unit(tunable) * position,
        tunable.lower, tunable.upper);
  }

  Vector best_position() const {
    Vector position;
    for (std::size_t k = 0; k < tunables_.size(); ++k) position.push_back(coordinate(tunables_[k], best_.values[k]));
    return position;
  }

  /// Tries short and long steps along each value. False where the evaluations run out.
  bool probe(std::int64_t max_evaluations) {
    for (std::size_t k = 0; k < tunables_.size(); ++k) {
      const Vector around = best_.values;
      const double level = best_.log_likelihood;
      best_.unsettled[k] = false;
      for (const double step : {-0.01, 0.01, -0.1, 0.1, -1.0, 1.0, -4.0, 4.0, -10.0, 10.0, -20.0, 20.0, -40.0, 40.0}) {
        if (best_.evaluations >= max_evaluations) return false;
        Vector values = around;
        const double moved = value_at(tunables_[k], coordinate(tunables_[k], around[k]) + step);
        if (std::exchange(values[k], moved) == moved) continue;
        const bool free = moved > tunables_[k].lower && moved < tunables_[k].upper;
        if (std::abs(try_values(values) - level) < least_gain && std::abs(step) == 4 && free) best_.unsettled[k] = true;
      }
    }
    return true;
  }

  double try_values(const Vector& values) {
    ++best_.evaluations;
    try {
      const double value = objective_(values);
      if (value > best_.log_likelihood) {
        best_.log_likelihood = value;
        best_.values = values;
      }
      return std::isnan(value) ? -infinity : value;
    } catch (const InputError&) {
      return -infinity;
    } catch (const RunError&) {
      return -infinity;
    }
  }

  // Exceptions must not cross NLopt's C frames.
  static double evaluate(unsigned size, const double* position, double* /*gradient*/, void* self) {
    Search& search = *static_cast<Search*>(self);
    try {
      Vector values(size);
      for (unsigned k = 0; k < size; ++k)
        values[k] = value_at(search.tunables_[k], within_bounds(search.tunables_[k], position[k]));
      return search.try_values(values);
    } catch (...) {
      search.error_ = std::current_exception();
      nlopt_force_stop(search.optimizer_.get());
      return -infinity;
    }
  }

  const std::function<double(ConstSpan)>& objective_;
  const std::vector<Tunable>& tunables_;
  Vector position_;
  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimizer_;
  Tuned best_;
  std::exception_ptr error_;
};

}  // namespace

Tuned tune(const std::function<double(std::span<const double>)>& log_likelihood, const std::vector<Tunable>& tunables,
           std::int64_t max_evaluations) {
  require(!tunables.empty() && tunables.size() <= 100, "tune.keys", tunables.size(), "from 1 to 100 numbers");
  require(max_evaluations >= 2 && max_evaluations <= 1'000'000'000, "tune.evaluations", max_evaluations,
          "from 2 to 1e9");
  for (const Tunable& tunable : tunables) {
    require(tunable.lower < tunable.upper && tunable.lower <= tunable.start && tunable.start <= tunable.upper, "tune",
            tunable.start, fmt::format("a start between its bounds, {} and {}", tunable.lower, tunable.upper));
    require(!tunable.logarithmic || tunable.start > 0, "tune", tunable.start, "above 0 to be searched by factors");
  }
  return Search(log_likelihood, tunables).run(max_evaluations);
}

}  // namespace sutgsf
