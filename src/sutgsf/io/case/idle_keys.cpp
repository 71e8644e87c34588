#include "sutgsf/io/case/case_tables.hpp"

// A case that the program has written holds every default, so only another value counts as meant.
namespace sutgsf {
namespace {

void warn_if(bool idle, const Section& table, const std::string& key, std::string_view reason) {
  if (idle) table.warn(key, fmt::format("has no effect, since {}", reason));
}

void check_filter(const Section& filter, const Draft& read) {
  const Settings& settings = read.settings;
  const Options usual;
  const System& system = read.system;
  for (const auto& [key, how] : read.mechanisms().idle_keys) filter.warn(key, how);
  if (settings.model_runs) return;  // any of them may come to matter
  const bool unsplit = settings.components == 1 || settings.keeps_modes();
  const char* why_unsplit = settings.keeps_modes() ? "modes are split by their curvature" : "there is one component";
  warn_if(unsplit && settings.complement != usual.complement, filter, "complement", why_unsplit);
  warn_if((unsplit || settings.components % 2 == 0) && settings.eta != usual.eta, filter, "eta",
          unsplit ? why_unsplit : "an even number of components has no centre");
  warn_if(settings.rank_rule.min_rank == settings.rank_rule.max_rank && settings.threshold != usual.threshold, filter,
          "threshold", "the rank is fixed; give min_rank below max_rank");
  warn_if(settings.passes == 1 && settings.pass_tolerance != usual.pass_tolerance, filter, "pass_tolerance",
          "there is one pass");
  const bool linear = system.model.is_linear() && system.network->is_linear() && !settings.published();
  for (const auto& [key, changed] : {std::pair("passes", settings.passes > 1),
                                     {"alpha", settings.alpha != usual.alpha},
                                     {"beta", settings.beta != usual.beta},
                                     {"lambda", settings.lambda != usual.lambda},
                                     {"spread", settings.spread.has_value()},
                                     {"rotate", settings.rotate}}) {
    warn_if(linear && changed, filter, key, "the model and the operator are linear");
  }
  warn_if(settings.points == Points::simplex && settings.beta != usual.beta && system.network->is_linear(), filter,
          "beta", "simplex points have no centre");
}

void check_model(const Section& root, const Draft& read) {
  const Section model = root.table("model");
  const auto observations_have = [&](const char* key) {
    return root.is_table("observations") && root.table("observations").has(key);
  };
  const bool in_netcdf = read.lists != nullptr || observations_have("variable");
  warn_if(!read.time_axis.dated && !in_netcdf &&
              !(model.is_text("time_unit") && model.get<std::string>("time_unit") == "day"),
          model, "time_unit", "the times are plain numbers, which count as model time");
  warn_if(model.find<std::string>("integrator") == "rk4" && model.get<double>("tolerance") != 1e-8, model, "tolerance",
          "rk4 takes equal steps");
  if (model.get<std::string>("type") != "equations") return;
  const auto is_unread = [&](const std::string& name) {
    return std::ranges::count(read.read_by_dynamics, name) + std::ranges::count(read.read_by_operator, name) == 0;
  };
  for (const std::string& name : read.symbols.parameters) {
    const bool estimated = root.has("estimate") && root.table("estimate").has(name);
    const bool observed = std::ranges::any_of(
        read.observed_states, [&](Index state) { return state >= 0 && read.state_names[state] == name; });
    if (!is_unread(name) || observed || (estimated && observations_have("matrix"))) continue;
    warn_if(true, estimated ? root.table("estimate") : model.table("parameters"), name, "no formula uses it");
  }
  warn_if(model.has("inputs") && std::ranges::all_of(read.symbols.inputs, is_unread), model, "inputs",
          "no formula uses any of them");
}

void check_observations(const Section& root, const Draft& read) {
  const System& system = read.system;
  const Section observations = root.table("observations");
  warn_if(!read.settings.localization && !read.supplied.by_hand && root.table("model").has("coordinates"),
          root.table("model"), "coordinates", "there is no filter.localization");
  warn_if(!read.settings.localization && observations.has("coordinates"), observations, "coordinates",
          "there is no filter.localization");
  warn_if(system.network->errors.independent && system.network->errors.terms.size() == 1,
          root.table("observation_noise"), "independent",
          "the errors are no mixture, and so no value can be an outlier");
}

}  // namespace

void warn_of_idle_keys(const Section& root, const Draft& read) {
  check_filter(root.table("filter"), read);
  check_model(root, read);
  const System& system = read.system;
  if (system.network->size > 0) check_observations(root, read);
  if (root.has("process_noise"))
    warn_if(system.model.timing.noise_interval && system.process_noise.vanishes(), root.table("process_noise"),
            "interval", "the noise is zero");
  for (const char* table : {"smoother", "forecast"})
    warn_if(!read.writes_estimates && root.has(table), root, table, "output.estimates is false");
  warn_if(!read.writes_estimates && read.settings.report_mixture, root.table("output"), "mixture",
          "output.estimates is false");
}

}  // namespace sutgsf
