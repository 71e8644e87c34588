#pragma once

#include <filesystem>

#include "sutgsf/filter/cycle/gaussian_sum_filter.hpp"
#include "sutgsf/study/library/list_maker.hpp"

namespace sutgsf {

/// A filter that its caller steps, on a system from a Problem or from a case. The public Filter explains the calls.
class Stepper {
 public:
  /// The system and the team must outlive it. `tails` are those of listed observations.
  Stepper(System& system, const Settings& settings, Team& team, const Tails& tails);

  const Estimate& assimilate(double time, ConstSpan values, ConstSpan error_scales);
  const Estimate& assimilate_list(double time, std::span<const Observation> observations,
                                  const ListMaker::Locate& locate = {});
  std::vector<Estimate> forecast(ConstSpan times);
  std::vector<Estimate> smoothed();
  double log_likelihood() const { return log_likelihood_; }
  std::optional<double> time() const { return filter_->time(); }

  void save(const std::filesystem::path& path);
  void restore(const std::filesystem::path& path);

 private:
  System& system_;
  Settings settings_;
  Team& team_;
  /// Of a listed observation's error.
  Distribution shape_{{{.variance = {1}}}, 1, "observation_tails"};
  std::unique_ptr<GaussianSumFilter> filter_;
  double log_likelihood_ = 0;
  ListMaker lists_;
  Estimate listed_;
};

}  // namespace sutgsf
