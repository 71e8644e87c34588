#pragma once

#include "support/plain.hpp"
#include "sutgsf/base/lazy.hpp"
#include "sutgsf/sutgsf.hpp"

namespace sutgsf::test {

/// x' = F x + u and y = H x + v, with the matrices for a Kalman filter to check against.
struct LinearProblem {
  Matrix transition, observer, process_noise, observation_noise, prior_mean, prior_covariance;

  /// Covariances are correlated; those of the prior and the process noise are often singular.
  LinearProblem(Index states, Index observations, Random& random);
  /// Through lambdas, with the prior at time 0 and dt = 1.
  Problem problem() const;
  Kalman kalman() const { return {prior_mean, prior_covariance}; }
};

inline Coordinates ring(Index states) {
  return {.states = Lazy<double>::counting(states).held(), .periods = {static_cast<double>(states)}};
}

inline void stand_still(Span /*state*/, double /*time*/, double /*step*/) {}
/// One state that stands still and is observed as it is.
Problem walk(double prior_mean, double prior_variance, double error_variance);

/// One Runge-Kutta step of Lorenz-96, written plainly.
void lorenz96_step(Span state, double time, double step);

/// A truth of Lorenz-96 with every state observed under unit noise, at times 0.05 every, 0.1 every, ...
struct LorenzTwin {
  Problem problem;
  Vector times;
  Rows truth, values;

  LorenzTwin(Index states, Index cycles, Index every, std::int64_t seed);
  std::vector<Estimate> run(const Options& options, std::shared_ptr<Team> team = nullptr) const;
  /// Over the later half.
  double rmse(const std::vector<Estimate>& estimates) const;
};

double total(const std::vector<Estimate>& estimates, double Diagnostics::* field);

/// The message of the exception that `work` throws; empty if it throws none.
template <class Error>
std::string message_of(auto work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace sutgsf::test
