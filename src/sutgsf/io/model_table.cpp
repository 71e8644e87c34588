#include <unordered_set>

#include "sutgsf/io/case_tables.hpp"
#include "sutgsf/io/text.hpp"
#include "sutgsf/model/linear.hpp"
#include "sutgsf/model/lorenz.hpp"

namespace sutgsf {
namespace {

void allow_with(const Section& model, std::vector<std::string> own_keys) {
  own_keys.insert(own_keys.end(), {"type", "states", "dt", "coordinates"});
  model.allow(own_keys);
}

void read_lorenz96(const Section& model, System& system) {
  allow_with(model, {"size", "parameters"});
  system.states = model.get_or<std::int64_t>("size", model.has("states") ? std::ssize(model.get<std::vector<std::string>>("states")) : 40);
  require(system.states >= 4, model.path_of("size"), system.states, "at least 4");
  system.timing.dt = model.get_or("dt", 0.05);
  const Section parameters = model.table_or_empty("parameters");
  parameters.allow({"F"});
  system.model = make_lorenz96(parameters.get_or("F", 8.0));
}

void read_lorenz63(const Section& model, System& system) {
  allow_with(model, {"parameters"});
  system.states = 3;
  system.timing.dt = model.get_or("dt", 0.01);
  const Section parameters = model.table_or_empty("parameters");
  parameters.allow({"sigma", "rho", "beta"});
  system.model = make_lorenz63(parameters.get_or("sigma", 10.0), parameters.get_or("rho", 28.0), parameters.get_or("beta", 8.0 / 3));
}

void read_linear(const Section& model, System& system) {
  allow_with(model, {"matrix"});
  const auto rows = model.get<std::vector<Vector>>("matrix");
  system.states = std::ssize(rows);
  system.timing.discrete = true;
  system.timing.dt = model.find<double>("dt");
  system.model = make_linear_model(to_matrix(rows, system.states, model.path_of("matrix")));
}

}  // namespace

void read_model(const Section& model, System& system) {
  if (!model.has("type")) allow_with(model, {"size", "parameters", "matrix"});
  const std::string type = model.choice("type", {"lorenz96", "lorenz63", "linear"}, true);
  (type == "lorenz96" ? read_lorenz96 : type == "lorenz63" ? read_lorenz63 : read_linear)(model, system);
  if (system.timing.dt) require(*system.timing.dt > 0, model.path_of("dt"), *system.timing.dt, "above 0");
}

std::vector<std::string> read_state_names(const Section& model, Index states) {
  constexpr std::size_t longest_name = 200;
  std::vector<std::string> names;
  if (!model.has("states")) {
    names.reserve(states);
    for (Index i = 1; i <= states; ++i) names.push_back("x" + std::to_string(i));
    return names;
  }
  names = model.get<std::vector<std::string>>("states");
  if (std::ssize(names) != states) {
    throw model.error("states", fmt::format("has {} names, but the model has {} states", names.size(), states));
  }
  std::unordered_set<std::string> seen{"time"};
  for (const std::string& name : names) {
    const bool printable = std::ranges::none_of(name, [](unsigned char letter) { return letter < 0x20; });
    if (trim(name).empty() || name.size() > longest_name || !printable) {
      throw model.error("states", fmt::format("{} is not a name: it must have 1 to {} bytes on one line", quote(name), longest_name));
    }
    if (!seen.insert(fold(name)).second) {
      throw model.error("states", fmt::format("{} is taken: names must differ from each other and from 'time', whatever their case", quote(name)));
    }
  }
  return names;
}

}  // namespace sutgsf
