#include "sutgsf/study/library/stepper.hpp"

#include "sutgsf/io/checkpoint/checkpoint_file.hpp"
#include "sutgsf/study/library/identity.hpp"
#include "sutgsf/study/library/make_filter.hpp"
#include "sutgsf/study/library/memory_check.hpp"

namespace sutgsf {

Stepper::Stepper(System& system, const Settings& settings, Team& team, const Tails& tails)
    : system_(system), settings_(settings), team_(team) {
  team.agree([&] {
    shape_.give_tails(tails, "observation_tails");
    require_memory(system, settings, {}, team);
  });
  filter_ = make_filter(system, settings, team, {});
}

const Estimate& Stepper::assimilate(double time, ConstSpan values, ConstSpan error_scales) {
  const Estimate& estimate = filter_->assimilate(time, values, error_scales);
  log_likelihood_ += estimate.diagnostics.log_likelihood;
  return estimate;
}

const Estimate& Stepper::assimilate_list(double time, std::span<const Observation> observations,
                                         const ListMaker::Locate& locate) {
  ObservationList list;
  team_.from_leader([&] {
    list = lists_.make(observations, filter_->time().value_or(time), time, system_, settings_, locate);
    list.shape_errors(shape_);
  });
  listed_ = filter_->assimilate(time, list);
  team_.from_leader([&] { listed_.listed = lists_.in_given_order(listed_.listed); }, listed_.listed,
                    listed_.outlier_probability);
  log_likelihood_ += listed_.diagnostics.log_likelihood;
  return listed_;
}

std::vector<Estimate> Stepper::forecast(ConstSpan times) {
  std::vector<Estimate> estimates;
  filter_->forecast({times.begin(), times.end()}, [&](const Estimate& estimate) {
    estimates.push_back(estimate);
    return true;
  });
  return estimates;
}

std::vector<Estimate> Stepper::smoothed() {
  std::vector<Estimate> estimates;
  const auto keep = [&](Index /*record*/, const WholeEstimate& one) {
    estimates.push_back(one.own);
    estimates.back().mean = whole_of(one.mean, system_.states);
    estimates.back().std = whole_of(one.std, system_.states);
  };
  const auto smooth = [&] {
    if (filter_->smoother() == nullptr)
      throw InputError("smoothed: smoother.lag, or Options::smoother_lag, is not set");
    filter_->smoother()->smooth(keep, INT64_MAX);
    std::ranges::reverse(estimates);
  };
  team_.from_leader(smooth, estimates);
  return estimates;
}

void Stepper::save(const std::filesystem::path& path) {
  filter_->require_sound();
  const auto content = [&](Packet& packet) {
    Identity identity = identity_of(system_, settings_);
    packet(identity, log_likelihood_);
    filter_->save(packet);
    if (Archive* smoother = filter_->smoother()) smoother->history_from(0)(packet);
  };
  team_.from_leader([&] { write_checkpoint(path, content).finish_durably(); });
}

void Stepper::restore(const std::filesystem::path& path) {
  std::unique_ptr<CheckpointReader> reader;
  double log_likelihood = 0;
  const auto open = [&] {
    if (const auto damage = checkpoint_damage(path))
      throw InputError(fmt::format("{} cannot be restored: {}", path.string(), *damage));
    reader = std::make_unique<CheckpointReader>(path);
    Identity saved;
    reader->packet()(saved, log_likelihood);
    require_identity(saved, identity_of(system_, settings_), path.string());
  };
  team_.from_leader(open, log_likelihood);
  std::unique_ptr<GaussianSumFilter> fresh = make_filter(system_, settings_, team_, {});
  fresh->restore(reader ? &reader->packet() : nullptr);
  team_.from_leader([&] {
    if (Archive* smoother = fresh->smoother()) smoother->history_from(0)(reader->packet());
  });
  filter_ = std::move(fresh);
  log_likelihood_ = log_likelihood;
}

}  // namespace sutgsf
