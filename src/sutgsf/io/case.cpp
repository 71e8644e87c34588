#include "sutgsf/filter/footprint.hpp"
#include "sutgsf/io/case_tables.hpp"
#include "sutgsf/io/memory_limit.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Runs before anything of the state's size is allocated, so that a mistyped size is refused at once.
void require_room_for_states(const Section& root, Index states, const Settings& settings) {
  const double needed = least_bytes(states, settings);
  if (needed <= memory_limit()) return;
  Settings alone = settings;
  alone.components = 1;
  const bool too_many = least_bytes(states, alone) <= memory_limit();
  throw KeyError(too_many ? "filter.components" : root.table("model").has("size") ? "model.size" : "model",
                 fmt::format("{} states at rank {} with components = {} need more than {} of memory, and there is {}", states,
                             settings.ranks.max_rank, settings.components, format_bytes(needed), format_bytes(memory_limit())));
}

void read_state_coordinates(const Section& model, Case& read) {
  if (read.settings.localization && !model.has("coordinates") && model.get<std::string>("type") == "lorenz96") {
    read.document.set("model.coordinates.type = \"ring\"");
  }
  if (model.has("coordinates")) read.system.coordinates = read_coordinates(model.table("coordinates"), read.system.states);
}

void read_noises(const Section& root, const Vector& offset, System& system) {
  const Section prior = root.table("prior");
  if (!root.has("twin") && !prior.has("mean") && !prior.has("ensemble") && !prior.has("mixture")) {
    prior.allow({"mean", "variance", "std", "covariance", "mixture", "ensemble", "time"});
    throw prior.error("mean", "is missing; a prior needs a mean, an ensemble or a mixture");
  }
  system.prior = read_distribution(prior, system.states, {"ensemble", "time"});
  system.prior_time = root.has("twin") ? prior.get_or("time", 0.0) : prior.find<double>("time");

  if (root.has("process_noise")) {
    const Section noise = root.table("process_noise");
    system.process_noise = read_distribution(noise, system.states, {"interval"});
    system.timing.noise_interval = noise.find<double>("interval");
  }

  const Section noise = root.table("observation_noise");
  system.observation_noise = read_distribution(noise, system.observations, {"independent"});
  system.observation_noise.independent = noise.get_or("independent", false);
  // y = H x + offset + v is y = H x + v with the offset in v's mean, and the operator stays linear.
  for (Distribution::Term& term : system.observation_noise.terms) add_scaled(term.mean, 1, offset);
}

void validate_times(const Case& read) {
  const System& system = read.system;
  if (read.twin) {
    for (const auto& [key, length] : {std::pair("twin.interval", read.twin->interval), {"twin.spin_up", read.twin->spin_up}}) {
      try {
        system.timing.validate(0, length);
      } catch (const InputError& error) {
        throw KeyError(key, error.what());
      }
    }
    const double end = system.prior_time.value_or(0) + static_cast<double>(read.twin->cycles) * read.twin->interval;
    require(end + read.twin->interval / 2 > end, "twin.interval", read.twin->interval, "large enough to change the time");
    return;
  }
  const Vector& times = read.series->times;
  if (system.prior_time && *system.prior_time > times[0]) {
    throw KeyError("prior.time", fmt::format("{} is after the first observation, at {}", *system.prior_time, times[0]));
  }
  for (Index row = 0; row < std::ssize(times); ++row) {
    try {
      system.timing.validate(row == 0 ? system.prior_time.value_or(times[0]) : times[row - 1], times[row]);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", read.series->place(row), error.what()));
    }
  }
}

}  // namespace

Case read_case(CaseDocument document) {
  Case read{.document = std::move(document)};
  try {
    const Section root = read.document.root();
    root.allow({"seed", "model", "prior", "process_noise", "observations", "observation_noise", "twin", "filter", "parallel", "output"});
    read_model(root.table("model"), read.system);
    read.settings = read_settings(root, read.system.states);
    require_room_for_states(root, read.system.states, read.settings);
    read.state_names = read_state_names(root.table("model"), read.system.states);
    read_state_coordinates(root.table("model"), read);
    const Vector offset = read_observations(root, read);
    read_noises(root, offset, read.system);
    read.system.validate(read.settings);
    validate_times(read);
  } catch (const KeyError& error) {
    throw read.document.locate(error);
  }
  return read;
}

}  // namespace sutgsf
