#include "sutgsf/study/library/identity.hpp"

#include <fmt/format.h>

#include "sutgsf/io/files/checksum.hpp"

namespace sutgsf {
namespace {

std::string text_of(double value) { return fmt::format("{}", value); }
template <class Value>
std::string text_of(const std::optional<Value>& value) {
  return value ? fmt::format("{}", *value) : "none";
}
template <class Value>
std::string text_of(Value value) {
  return std::to_string(static_cast<std::int64_t>(value));
}

std::string checksum_of(const Distribution& distribution) {
  Checksum checksum{distribution.independent ? 1U : 0U};
  for (const Distribution::Term& term : distribution.terms) {
    checksum.add_all(term.mean);
    checksum.add_all(term.variance);
    checksum.add(std::array{term.correlated() ? 1.0 : 0.0, term.weight});
  }
  return fmt::format("{:08x}", checksum.value);
}

}  // namespace

Identity identity_of(const System& system, const Settings& settings) {
  Identity identity{{"kind", "filter"},
                    {"solver", settings.solver_name()},
                    {"the process noise's checksum", checksum_of(system.process_noise)},
                    {"the observation noise's checksum", checksum_of(system.network->errors)}};
  const auto add = [&](const char* name, const auto& value) { identity.push_back({name, text_of(value)}); };
  add("the number of states", system.states);
  add("the number of observations", system.network->size);
  add("the number of bounds", system.model.bounds.size());
  add("dt", system.model.timing.dt);
  add("method", settings.method);
  add("model_runs", settings.model_runs);
  add("points", settings.points);
  add("components", settings.components);
  add("complement", settings.complement);
  add("eta", settings.eta);
  add("min_rank", settings.rank_rule.min_rank);
  add("max_rank", settings.rank_rule.max_rank);
  add("threshold", settings.threshold);
  add("alpha", settings.alpha);
  add("beta", settings.beta);
  add("lambda", settings.lambda);
  add("spread", settings.spread);
  add("inflation", settings.inflation);
  add("adaptive_inflation", settings.adaptive_inflation);
  add("automatic_inflation", settings.automatic_inflation);
  add("taper_length", settings.taper_length);
  add("passes", settings.passes);
  add("pass_tolerance", settings.pass_tolerance);
  add("rotate", settings.rotate);
  add("recovery", settings.recovery);
  add("localization", settings.localization);
  add("vertical_localization", settings.vertical_localization);
  add("local_block", settings.local_block);
  add("earlier_share", settings.earlier_share);
  add("earlier_cycles", settings.earlier_cycles);
  add("reduction", settings.reduction);
  add("report_mixture", settings.report_mixture);
  add("smoother_lag", settings.smoother_lag);
  add("seed", settings.seed);
  return identity;
}

void require_identity(const Identity& saved, const Identity& own, const std::string& file) {
  if (saved.empty() || saved[0].name != own[0].name)
    throw InputError(fmt::format("{} is the checkpoint of a run, and no saved filter; resume that run instead", file));
  for (const auto& [name, value] : saved) {
    const auto now = std::ranges::find(own, name, &Trait::name);
    if (now == own.end() || now->value != value)
      throw InputError(fmt::format("{} is of another filter: {} was {}, and is {}", file, name, value,
                                   now == own.end() ? "absent" : now->value));
  }
}

}  // namespace sutgsf
