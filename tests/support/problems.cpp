#include "support/problems.hpp"

#include <cmath>

#include "sutgsf/grid/geometry.hpp"

namespace sutgsf::test {

LinearProblem::LinearProblem(Index states, Index observations, Random& random)
    : transition(0.9 / std::sqrt(static_cast<double>(states)) * normals(states, states, random)),
      observer(normals(observations, states, random)),
      process_noise(0.1 * outer(normals(states, between(1, states, random), random))),
      observation_noise(outer(normals(observations, observations, random)) + identity(observations, 0.1)),
      prior_mean(normals(states, 1, random)),
      prior_covariance(outer(normals(states, between(1, states + 1, random), random))) {}

Problem LinearProblem::problem() const {
  return {.states = transition.rows(),
          .observations = observer.rows(),
          .model = [f = transition](Span x, double, double) { std::ranges::copy(entries(f * column(x)), x.begin()); },
          .observe = [h = observer](ConstSpan x, Span y) { std::ranges::copy(entries(h * column(x)), y.begin()); },
          .prior = {{.mean = entries(prior_mean), .covariance = rows_of(prior_covariance)}},
          .process_noise = {{.covariance = rows_of(process_noise)}},
          .observation_noise = {{.covariance = rows_of(observation_noise)}},
          .prior_time = 0,
          .dt = 1,
          .discrete = true};
}

Problem walk(double prior_mean, double prior_variance, double error_variance) {
  return {.states = 1,
          .model = stand_still,
          .prior = {{.mean = {prior_mean}, .variance = {prior_variance}}},
          .observation_noise = {{.variance = {error_variance}}}};
}

// Tests call this millions of times, in a build without optimization.
void lorenz96_step(Span state, double /*time*/, double step) {
  const Index size = std::ssize(state);
  thread_local Vector work;
  work.resize(3 * size);
  double* start = state.data();
  double* at = work.data();
  double* slope = at + size;
  double* sum = slope + size;
  for (int stage = 0; stage < 4; ++stage) {
    const double reach = stage == 3 ? step : step / 2;
    for (Index i = 0; i < size; ++i) at[i] = stage == 0 ? start[i] : start[i] + reach * slope[i];
    for (Index i = 0; i < size; ++i) {
      slope[i] = (at[(i + 1) % size] - at[(i + size - 2) % size]) * at[(i + size - 1) % size] - at[i] + 8;
      sum[i] = stage == 0 ? slope[i] : sum[i] + (stage == 3 ? 1 : 2) * slope[i];
    }
  }
  for (Index i = 0; i < size; ++i) start[i] += step / 6 * sum[i];
}

LorenzTwin::LorenzTwin(Index states, Index cycles, Index every, std::int64_t seed) {
  Random random = seeded(seed);
  Vector state = entries(normals(states, 1, random));
  const auto noisy = [&] { return entries(column(state) + normals(states, 1, random)); };
  for (int k = 0; k < 300; ++k) lorenz96_step(state, 0, 0.05);
  problem = {.states = states,
             .model = lorenz96_step,
             .prior = {{.mean = noisy(), .variance = {1}}},
             .observation_noise = {{.variance = {1}}},
             .prior_time = 0,
             .dt = 0.05,
             .coordinates = ring(states)};
  for (Index cycle = 1; cycle <= cycles; ++cycle) {
    for (Index k = 0; k < every; ++k) lorenz96_step(state, 0, 0.05);
    times.push_back(static_cast<double>(cycle * every) / 20);
    truth.push_back(state);
    values.push_back(noisy());
  }
}

std::vector<Estimate> LorenzTwin::run(const Options& options, std::shared_ptr<Team> team) const {
  Filter filter(problem, options, std::move(team));
  std::vector<Estimate> estimates;
  estimates.reserve(times.size());
  for (std::size_t k = 0; k < times.size(); ++k) estimates.push_back(filter.assimilate(times[k], values[k]));
  return estimates;
}

double LorenzTwin::rmse(const std::vector<Estimate>& estimates) const {
  double sum = 0;
  double count = 0;
  for (std::size_t k = times.size() / 2; k < times.size(); ++k, ++count) {
    const Matrix error = column(estimates[k].mean) - column(truth[k]);
    sum += std::sqrt((transposed(error) * error)(0, 0) / static_cast<double>(error.rows()));
  }
  return sum / count;
}

double total(const std::vector<Estimate>& estimates, double Diagnostics::* field) {
  double sum = 0;
  for (const Estimate& estimate : estimates) sum += estimate.diagnostics.*field;
  return sum;
}

}  // namespace sutgsf::test
