#include <unordered_set>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"

namespace sutgsf {
namespace {

/// Lower or upper bounds on a range of states. Where two limits overlap, the later one applies.
struct Limit {
  Range states;
  double Bound::* side;
  Lazy<double> values;
};
using Bounds = std::vector<Limit>;

void check_names(const Section& table, const std::string& key, const Names& names,
                 std::unordered_set<std::string>& seen) {
  constexpr std::size_t longest_name = 200;
  for (const std::string& name : names) {
    const bool printable = std::ranges::none_of(name, [](unsigned char letter) { return letter < 0x20; });
    if (trim(name).empty() || name.size() > longest_name || !printable) {
      throw table.error(
          key, fmt::format("{} is not a name: it must have 1 to {} bytes on one line", quote(name), longest_name));
    }
    if (!seen.insert(fold(name)).second) {
      throw table.error(
          key, fmt::format("{} is taken: names must differ from each other and from 'time', whatever their case",
                           quote(name)));
    }
  }
}

Labels read_own_names(const Section& model, Index states, const Fields& fields) {
  Labels names = model.find<Names>("states").value_or(Names());
  if (!names.empty() && std::ssize(names) != states) {
    throw model.error("states", fmt::format("has {} names, but the model has {} states", names.size(), states));
  }
  if (names.empty() && !fields.empty()) return names_of_states(fields);
  if (names.empty()) names.add_numbered("x", states);
  return names;
}

/// Reads the lower or the upper bounds: a table by state or field, or a vector for all states.
void read_side(const Section& model, const std::string& key, double Bound::* side, const Draft& read, Bounds& bounds) {
  if (!model.has(key)) return;
  const Labels& names = read.state_names;
  if (!model.is_table(key)) {
    const Index states = read.system.model.own_states;
    bounds.push_back({{0, states}, side, expand(read_vector(model, key, {&names}), states, model.path_of(key))});
    return;
  }
  const Section table = model.table(key);
  const Fields& fields = read.layout.fields;
  for (const std::string& name : table.keys()) {
    const Field* field = field_named(fields, name);
    if (field == nullptr && !fields.empty() && std::ranges::count(names.all(), name) == 0)
      table.allow(names_of(fields));
    const Range states =
        field != nullptr ? Range{field->first, field->size()} : Range{index_of(table, name, name, names.all()), 1};
    bounds.push_back({states, side, Lazy<double>::repeated(states.count, table.get<double>(name))});
  }
}

/// Merges the limits into bounds by ascending state. The list is built from ranges within which the same limits apply.
Lazy<Bound> merged(const Bounds& bounds) {
  std::vector<Index> cuts;
  for (const Limit& limit : bounds) cuts.insert(cuts.end(), {limit.states.first, limit.states.end()});
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  std::vector<Bounds> holding(cuts.size());
  for (const Limit& limit : bounds) {
    for (auto cut = std::ranges::lower_bound(cuts, limit.states.first); *cut < limit.states.end(); ++cut)
      holding[cut - cuts.begin()].push_back(limit);
  }
  std::vector<Lazy<Bound>> stretches;
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    if (holding[k].empty()) continue;
    stretches.emplace_back(cuts[k + 1] - cuts[k], [first = cuts[k], limits = std::move(holding[k])](Index i) {
      Bound bound{first + i};
      for (const Limit& limit : limits) bound.*limit.side = limit.values[bound.state - limit.states.first];
      return bound;
    });
  }
  return Lazy<Bound>::joined(std::move(stretches));
}

void keep(const Bounds& bounds, Draft& into) {
  Model& model = into.system.model;
  model.bounds = merged(bounds);
  for (const Bound& bound : model.bounds) {
    const Index state = bound.state;
    if (bound.lower >= bound.upper) {
      throw KeyError(
          state < model.own_states ? "model.lower" : "estimate." + into.state_names[state],
          fmt::format("{} has the lower bound {}, which is not below its upper bound {}",
                      into.state_names.empty() ? "a field" : quote(into.state_names[state]), bound.lower, bound.upper));
    }
  }
}

Bounds read_own_bounds(const Section& model, const Draft& read) {
  Bounds bounds;
  read_side(model, "lower", &Bound::lower, read, bounds);
  read_side(model, "upper", &Bound::upper, read, bounds);
  return bounds;
}

}  // namespace

void read_parameters(const Section& root, Draft& into) {
  const Section model = root.table("model");
  const auto type = model.get<std::string>("type");
  Names& names = into.symbols.parameters;
  Vector& values = into.system.model.parameters;
  const auto built_in = [&](const Names& own, const Vector& defaults) {
    const Section table = model.table_or_empty("parameters");
    for (std::size_t k = 0; k < own.size(); ++k) values.push_back(table.get_or(own[k], defaults[k]));
    names = own;
  };
  if (type == "lorenz96") built_in({"F"}, {8});
  if (type == "lorenz63") built_in({"sigma", "rho", "beta"}, {10, 28, 8.0 / 3});
  if (type == "gyre")
    built_in({"F", "r", "A"},
             {1600, 1e-5, 2e-12 * std::pow(128.0 / static_cast<double>(model.get<std::int64_t>("side") - 1), 4)});
  // A built-in model reads only its own parameters. Any other name is a mistake, unless the operator's formulas may use
  // it.
  const bool closed = (type.starts_with("lorenz") || type == "linear" || type == "gyre") &&
                      !(root.is_table("observations") && root.table("observations").has("expressions"));
  const auto place_of = [&](const Section& table, const std::string& name) {
    if (closed) table.allow(names);
    const Index place = std::ranges::find(names, name) - names.begin();
    if (place == std::ssize(names)) names.push_back(name);
    values.resize(names.size());
    return place;
  };
  for (const std::string& name : model.has("parameters") ? model.table("parameters").keys() : Names()) {
    const Index place = place_of(model.table("parameters"), name);
    values[place] = model.table("parameters").get<double>(name);
  }
  for (const std::string& name : root.has("estimate") ? root.table("estimate").keys() : Names()) {
    root.table("estimate").table(name).allow({"mean", "std", "lower", "upper", "drift"});
    into.system.model.estimated.push_back(place_of(root.table("estimate"), name));
  }
}

void read_bounds(const Section& model, Draft& into) { keep(read_own_bounds(model, into), into); }

void read_states(const Section& root, Draft& into) {
  const Section table = root.table("model");
  Model& model = into.system.model;
  Labels& names = into.state_names;
  names = read_own_names(table, model.own_states, into.layout.fields);
  std::unordered_set<std::string> seen{"time"};
  if (table.has("states")) check_names(table, "states", names.all(), seen);
  const bool has_formulas = table.get<std::string>("type") == "equations" ||
                            (root.is_table("observations") && root.table("observations").has("expressions"));
  if (has_formulas) into.symbols.states = names.all();

  Bounds bounds = read_own_bounds(table, into);
  for (const Index place : model.estimated) {
    const std::string& name = into.symbols.parameters[place];
    if (names.find(name) >= 0) seen.insert(fold(name));
    check_names(root.table("estimate"), name, {name}, seen);
    const Section parameter = root.table("estimate").table(name);
    for (const auto& [key, side] : {std::pair("lower", &Bound::lower), {"upper", &Bound::upper}}) {
      if (parameter.has(key)) bounds.push_back({{names.size(), 1}, side, Vector{parameter.get<double>(key)}});
    }
    names.add(name);
  }
  keep(bounds, into);
  model.angles = read_angles(table, names);
}

std::vector<Angle> read_angles(const Section& table, const Labels& names) {
  std::vector<Angle> angles;
  if (!table.has("angles")) return angles;
  const bool with_periods = table.is_table("angles");
  for (const std::string& name : with_periods ? table.table("angles").keys() : table.get<Names>("angles")) {
    Angle& angle = angles.emplace_back(Angle{index_of(table, "angles", name, names.all())});
    if (with_periods) angle.period = table.table("angles").get<double>(name);
    require(angle.period > 0, table.path_of("angles"), angle.period, "a period above 0");
  }
  return angles;
}

Index index_of(const Section& table, const std::string& key, const std::string& name,
               std::span<const std::string> names) {
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, fold(name), fold);
  if (found == names.end())
    throw table.error(key, fmt::format("{} is not known{}", quote(name), suggestion(name, names)));
  return found - names.begin();
}

}  // namespace sutgsf
