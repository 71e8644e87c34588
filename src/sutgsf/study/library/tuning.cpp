#include "sutgsf/tuning.hpp"

#include <nlopt.h>

#include <exception>
#include <memory>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// The search runs in coordinates in which a step of one is a fair first move for every value.
class Search {
 public:
  Search(const std::function<double(ConstSpan)>& objective, const std::vector<Tunable>& tunables)
      : objective_(objective),
        tunables_(tunables),
        position_(tunables.size()),
        optimizer_(nlopt_create(NLOPT_LN_NELDERMEAD, static_cast<unsigned>(tunables.size())), nlopt_destroy) {
    Vector lower;
    Vector upper;
    for (const Tunable& tunable : tunables) {
      lower.push_back(coordinate(tunable, tunable.lower));
      upper.push_back(coordinate(tunable, tunable.upper));
      best_.values.push_back(tunable.start);
    }
    best_.log_likelihood = objective(best_.values);
    best_.evaluations = 1;
    nlopt_set_lower_bounds(optimizer_.get(), lower.data());
    nlopt_set_upper_bounds(optimizer_.get(), upper.data());
    nlopt_set_max_objective(optimizer_.get(), evaluate, this);
    nlopt_set_initial_step1(optimizer_.get(), 1);
    nlopt_set_xtol_abs1(optimizer_.get(), 1e-4);
  }

  // A simplex can collapse before the top, so the search starts again from its best point until that gains nothing.
  Tuned run(std::int64_t max_evaluations) {
    while (!best_.converged && best_.evaluations < max_evaluations) {
      const double before = best_.log_likelihood;
      nlopt_set_maxeval(optimizer_.get(), static_cast<int>(max_evaluations - best_.evaluations));
      double reached = 0;
      const nlopt_result result = nlopt_optimize(optimizer_.get(), position_.data(), &reached);
      if (error_) std::rethrow_exception(error_);
      best_.converged = result != NLOPT_MAXEVAL_REACHED && !(best_.log_likelihood > before + 1e-3);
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

  // Exceptions must not cross NLopt's C frames.
  static double evaluate(unsigned size, const double* position, double* /*gradient*/, void* self) {
    Search& search = *static_cast<Search*>(self);
    ++search.best_.evaluations;
    try {
      Vector values(size);
      for (unsigned k = 0; k < size; ++k) {
        const Tunable& tunable = search.tunables_[k];
        const double value =
            tunable.logarithmic ? tunable.start * std::exp(position[k]) : tunable.start + unit(tunable) * position[k];
        values[k] = std::clamp(value, tunable.lower, tunable.upper);
      }
      const double value = search.objective_(values);
      if (value > search.best_.log_likelihood) {
        search.best_.log_likelihood = value;
        search.best_.values = values;
      }
      return std::isnan(value) ? -infinity : value;
    } catch (const InputError&) {
      return -infinity;
    } catch (const RunError&) {
      return -infinity;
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
