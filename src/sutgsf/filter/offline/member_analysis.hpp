#pragma once

#include "sutgsf/filter/local/local_domain.hpp"
#include "sutgsf/filter/offline/members.hpp"
#include "sutgsf/filter/setup/settings.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// One analysis of members that were forecast elsewhere, in place. They are the simplex points of one or more
/// components. Each domain updates each component by the symmetric root, and weighs them.
class MemberAnalysis {
 public:
  /// The components have equal numbers of consecutive members. All arguments must outlive it.
  MemberAnalysis(Members& members, Vector weights, const ObservationList& list, const Settings& settings);

  /// Collective. It leaves members whose mean and covariance are the merged posterior's, inflated. Each rank gets its
  /// rows of the estimate and of its distance from the forecast's mean, and the leader the rest. Throws RunError.
  void analyse(Estimate& estimate, Vector& increment);

 private:
  struct Worker {
    std::vector<LocalDomain> components;
    Neighbourhoods::Search search = {};
    Matrix departures = {}, updated = {}, means = {};
    Vector weights = {}, spare = {};
  };

  /// The sums that each block makes. The components' weights follow.
  enum Sum : std::uint8_t { log_likelihood, coverage, sum_count };

  Index size_of_component() const { return members_.count() / std::ssize(weights_); }
  void compare_with_forecast(Vector& means, Vector& variances);
  void describe_forecast(const Vector& means, const Vector& variances, Estimate& estimate);
  void sum_observations();
  double weigh(Worker& worker) const;
  void update(Worker& worker, Range places);
  void merge(Worker& worker, Range places);
  void analyse_rows(Worker& worker, Range rows, double likelihood, Span sum);
  void analyse_blocks(Range blocks, View sums);

  Members& members_;
  Vector weights_;
  const ObservationList& list_;
  const Settings& settings_;
  /// By observation of the band: the members' values, and then each component's root.
  Matrix seen_;
  std::vector<LocalLikelihood> likelihoods_;
  /// By component, for a global analysis.
  std::vector<Matrix> sums_;
  /// Of this rank's states.
  Vector mean_, std_, increment_;
};

}  // namespace sutgsf
