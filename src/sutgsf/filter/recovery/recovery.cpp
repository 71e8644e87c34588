#include "sutgsf/filter/recovery/recovery.hpp"

#include <fmt/format.h>

#include <utility>

#include "sutgsf/filter/recovery/alarm.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

void throw_first(const Outcomes& outcomes, auto is_culprit) {
  const Outcome* culprit = std::ranges::find_if(outcomes, is_culprit);
  if (culprit == outcomes.end()) return;
  const bool all = outcomes.size() > 1 && std::ranges::all_of(outcomes, &Outcome::failed);
  throw RunError(
      fmt::format("component {}{}: {}{}", culprit - outcomes.begin() + 1,
                  all ? fmt::format(" (all {} failed)", outcomes.size()) : "", culprit->failure,
                  culprit->circumstances.empty()
                      ? ""
                      : (culprit->failure.find('\n') == std::string::npos ? ". " : "\n") + culprit->circumstances));
}

class WideningRecovery final : public Recovery {
 public:
  using Recovery::Recovery;

  double widening() const override { return widenings.at(attempt_); }

  std::optional<Verdict> judge(const ObservationSet& observations, Outcomes& outcomes,
                               const InnovationStatistics& statistics, bool may_retry) override {
    if (attempt_ == 0) {
      Recovery::judge(observations, outcomes, statistics, may_retry);
      best_ = {statistics};
      // A linear problem's answer is exact however unlikely the observations, so only curved ones are widened.
      const bool lost = !observations.empty() && has_detected_curvature() &&
                        looks_lost(statistics.misfit, static_cast<double>(observations.all()), global_alarm);
      return lost && may_retry ? try_wider(outcomes) : accept();
    }
    throw_first(outcomes, &Outcome::fatal);
    // A root that is already too wide for the model must not grow: that way lies a run-away.
    const bool narrowed = std::ranges::any_of(outcomes, [](const Outcome& one) { return one.effort.narrowed > 0; });
    if (narrowed || !(statistics.log_likelihood > best_.statistics.log_likelihood)) {
      std::swap(saved_, outcomes);
      return accept();
    }
    // The first attempt's score stays, since a widened one hides the need for inflation.
    const double inflation_score = best_.statistics.inflation_score;
    best_ = {statistics, widening()};
    best_.statistics.inflation_score = inflation_score;
    return attempt_ + 1 < widenings.size() && may_retry ? try_wider(outcomes) : accept();
  }

  Outcomes* spare_outcomes() override { return &saved_; }

 private:
  std::optional<Verdict> try_wider(Outcomes& outcomes) {
    std::swap(saved_, outcomes);
    ++attempt_;
    return std::nullopt;
  }

  std::optional<Verdict> accept() {
    attempt_ = 0;
    return best_;
  }

  std::size_t attempt_ = 0;
  /// The likeliest attempt so far, and where it waits during the next.
  Verdict best_;
  Outcomes saved_;
};

}  // namespace

std::optional<Verdict> Recovery::judge(const ObservationSet& /*observations*/, Outcomes& outcomes,
                                       const InnovationStatistics& statistics, bool /*may_retry*/) {
  throw_first(outcomes, &Outcome::fatal);
  if (!drops_components_ || std::ranges::all_of(outcomes, &Outcome::failed)) throw_first(outcomes, &Outcome::failed);
  if (statistics.log_likelihood == -infinity) {
    throw RunError(
        "the observation is impossible under every component: it is exact and contradicts what is "
        "known exactly, or it is absurdly far off. Check it, or allow for some noise");
  }
  curved_ = curved_ || std::ranges::any_of(outcomes, [](const Outcome& one) { return one.curvature.detected; });
  return Verdict{statistics};
}

std::unique_ptr<Recovery> make_widening_recovery(const Mechanisms& mechanisms) {
  return std::make_unique<WideningRecovery>(mechanisms);
}

}  // namespace sutgsf
