
#include <numeric>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/equations/equations.hpp"
#include "sutgsf/model/foreign/external.hpp"
#include "sutgsf/model/gyre.hpp"
#include "sutgsf/model/linear.hpp"
#include "sutgsf/model/lorenz.hpp"

namespace sutgsf {
namespace {

constexpr Index max_equations = 20'000;

Index given_size(const Section& model) {
  return model.has("size") || !model.has("states") ? model.get<std::int64_t>("size")
                                                   : std::ssize(model.get<Names>("states"));
}

void shape_lorenz96(const Section& model, Model& into) {
  into.own_states = model.has("states") ? given_size(model) : model.get_or<std::int64_t>("size", 40);
  require(into.own_states >= 4, model.path_of("size"), into.own_states, "at least 4");
  model.get_or("dt", 0.05);
}

void shape_lorenz63(const Section& model, Model& into) {
  into.own_states = 3;
  model.get_or("dt", 0.01);
}

void shape_gyre(const Section& model, Model& into) {
  const Index side = model.get_or<std::int64_t>("side", 65);
  require(side >= 5 && side <= 4097, model.path_of("side"), side, "from 5 to 4097");
  into.own_states = side * side;
  model.get_or("dt", 160 / static_cast<double>(side - 1));
}

Field gyre_field(Index side) {
  Field field{"psi", {{{"y", side}, {"x", side}}, {}, ""}};
  for (const Index d : {0, 1}) {
    Grid::Variable& axis = field.grid.variables.emplace_back(field.grid.indices(d));
    axis.name = field.grid.dimensions[d].name;
    copy_scaled(axis.values, 1 / static_cast<double>(side - 1), axis.values);
  }
  field.axes = Axes::of(field.grid);
  field.cells.add({0, side * side});
  return field;
}

void shape_linear(const Section& model, Model& into) {
  const std::vector<Vector> rows = read_rows(model, "matrix", {}, {});
  // If a file has one more row than columns, its first row is taken for a header of numbers.
  into.own_states = std::ssize(rows) - (rows.size() == rows[0].size() + 1 && !model.is_list("matrix") ? 1 : 0);
  into.timing.discrete = true;
}

void build_linear(const Section& model, Draft& into) {
  const Axis states = into.state_axis();
  const auto read = [&](const char* key, const Axis& columns) {
    Matrix matrix = to_matrix(read_rows(model, key, states, columns), columns.size, model.path_of(key));
    if (matrix.rows() != states.size)
      throw model.error(key, fmt::format("has {} rows, but needs {}", matrix.rows(), states.size));
    return matrix;
  };
  if (model.has("input_matrix") && !model.has("inputs"))
    throw model.error("inputs", "is missing, so input_matrix has nothing to multiply");
  const Labels inputs = into.symbols.inputs;
  Matrix transition = read("matrix", states);
  into.system.model.dynamics =
      make_linear_model(std::move(transition), model.has("inputs") ? read("input_matrix", {&inputs}) : Matrix());
}

Section formulas_of(const Section& model) {
  return model.table(model.one_of({"derivatives", "updates"}).value_or("derivatives"));
}

void shape_equations(const Section& model, Model& into) {
  const Section formulas = formulas_of(model);
  into.own_states = std::ssize(formulas.keys());
  require(into.own_states >= 1 && into.own_states <= max_equations, formulas.name(), into.own_states,
          fmt::format("from 1 to {} equations; a larger model is a job for a plugin", max_equations));
  const Names states = model.get_or("states", formulas.keys());
  formulas.allow(states);
  for (const std::string& state : states) {
    if (!formulas.has(state)) throw formulas.error(state, "is missing: every state needs an equation");
  }
  into.timing.discrete = model.has("updates");
  for (const char* key : {"integrator", "tolerance"}) model.one_of({"updates", key});
  if (!into.timing.discrete && model.choice("integrator", {"rk4", "adaptive", "stiff"}) == "rk4" && !model.has("dt")) {
    throw model.error("dt", "is missing; give the longest step, or set integrator = \"adaptive\"");
  }
}

void build_equations(const Section& model, Draft& into) {
  EquationSettings settings{.integrator = {}, .bounds = into.system.model.bounds.held()};
  if (!into.system.model.timing.discrete) {
    const auto name = model.get<std::string>("integrator");
    settings.integrator = name == "rk4" ? Integrator::rk4 : name == "stiff" ? Integrator::stiff : Integrator::adaptive;
    settings.tolerance = model.get_or("tolerance", settings.tolerance);
    require(settings.tolerance >= 1e-14 && settings.tolerance <= 0.1, model.path_of("tolerance"), settings.tolerance,
            "from 1e-14 to 0.1");
    if (name == "stiff" && into.system.model.own_states > dense_limit) {
      throw model.error("integrator",
                        fmt::format("\"stiff\" forms the whole Jacobian, and takes at most {} states", dense_limit));
    }
  }
  std::vector<Index> sites;
  std::unique_ptr<Expressions> formulas =
      read_expressions(formulas_of(model), into.symbols.states, into.symbols, sites);
  into.depends_on_states =
      std::ranges::any_of(into.state_names.all(), [&](const std::string& name) { return formulas->uses(name); });
  into.read_by_dynamics = symbols_read(*formulas, into.symbols);
  into.system.model.dynamics = make_equations(std::move(formulas), settings);
}

void shape_foreign(const Section& model, Model& into) {
  into.own_states = given_size(model);
  require(into.own_states >= 1, model.path_of("size"), into.own_states, "at least 1");
  into.timing.discrete = model.get_or("discrete", false);
}

void adopt(ForeignModel foreign, Draft& into) {
  into.system.model.dynamics = std::move(foreign.dynamics);
  into.foreign_observer = std::move(foreign.observer);
}

void build_plugin(const Section& model, Draft& into) {
  const auto library = model.get<std::filesystem::path>("library");
  const bool thread_safe = model.get_or("thread_safe", false);
  try {
    adopt(load_plugin(library, into.system.model.own_states, thread_safe), into);
  } catch (const InputError& error) {
    throw model.error("library", error.what());
  }
}

void build_external(const Section& model, Draft& into) {
  if (model.is_text("command"))
    throw model.error("command", "must be a list, such as [\"python3\", \"model.py\"]: no shell splits it");
  ExternalSettings settings;
  settings.command = model.words_with_paths("command");
  // Files beside the case now have absolute paths, so a path that is still relative names no such file.
  const std::filesystem::path program = settings.command[0];
  if ((program.is_relative() && program.has_parent_path()) || !is_runnable(program)) {
    throw model.error("command", fmt::format("{} is not a program that may be run, beside the case or on the PATH",
                                             quote(settings.command[0])));
  }
  const std::string exchange = model.choice("exchange", {"pipe", "files", "netcdf"});
  settings.piped = exchange == "pipe";
  if (exchange == "netcdf") {
    if (into.layout.file.empty())
      throw model.error("exchange", "\"netcdf\" needs [state], whose file the restart files are copies of");
    const auto layout = std::make_shared<const StateLayout>(into.layout);
    settings.write_restart = [layout](const std::filesystem::path& path, ConstSpan state) {
      write_state(path, layout->file, *layout, state);
    };
    settings.read_restart = [layout](const std::filesystem::path& path, Span state) {
      read_state(path, *layout, state);
    };
  }
  settings.timeout = model.get_or("timeout", settings.timeout);
  require(settings.timeout > 0 && settings.timeout <= 1e8, model.path_of("timeout"), settings.timeout,
          "above 0 and at most 1e8 seconds");
  for (const std::string& file : model.has("copy") ? model.words_with_paths("copy") : Names()) {
    if (!file.starts_with('/') || !std::filesystem::is_regular_file(file))
      throw model.error("copy", fmt::format("{} is not a file", quote(file)));
    settings.files.emplace_back(file);
  }
  adopt(make_external_model(std::move(settings), into.system.model.own_states), into);
}

void build_supplied(const Section& model, Draft& into) {
  if (!into.supplied.dynamics)
    throw model.error("type", "\"python\" needs its function, as in sutgsf.run(case, model=step)");
  into.system.model.dynamics = into.supplied.dynamics(into.system.model, into.symbols.parameters, into.symbols.inputs);
}

struct Kind {
  std::string name;
  Names keys;
  void (*shape)(const Section&, Model&);
  void (*build)(const Section&, Draft&);
};

const Kind& kind_of(const Section& model) {
  static const std::vector<Kind> kinds{
      {"lorenz96",
       {"size"},
       shape_lorenz96,
       [](const Section&, Draft& into) { into.system.model.dynamics = make_lorenz96(); }},
      {"lorenz63",
       {},
       shape_lorenz63,
       [](const Section&, Draft& into) { into.system.model.dynamics = make_lorenz63(); }},
      {"gyre",
       {"side"},
       shape_gyre,
       [](const Section& table, Draft& into) {
         into.system.model.dynamics = make_gyre(table.get<std::int64_t>("side"));
       }},
      {"linear", {"matrix", "input_matrix", "inputs"}, shape_linear, build_linear},
      {"equations", {"derivatives", "updates", "integrator", "tolerance", "inputs"}, shape_equations, build_equations},
      {"plugin", {"library", "thread_safe", "size", "discrete", "inputs"}, shape_foreign, build_plugin},
      {"external",
       {"command", "exchange", "timeout", "copy", "size", "discrete", "inputs"},
       shape_foreign,
       build_external},
      {"python", {"size", "discrete", "inputs"}, shape_foreign, build_supplied}};
  Names names;
  Names keys{"type", "states", "dt", "time_unit", "parameters", "lower", "upper", "angles", "coordinates"};
  for (const Kind& kind : kinds) names.push_back(kind.name);
  const std::string type = model.has("type") ? model.choice("type", names) : "";
  for (const Kind& kind : kinds) {
    if (type.empty() || kind.name == type) keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  }
  model.allow(keys);
  return *std::ranges::find(kinds, model.choice("type", names, true), &Kind::name);
}

}  // namespace

void read_model_shape(const Section& model, Draft& draft) {
  const Kind& kind = kind_of(model);
  Model& into = draft.system.model;
  const Index cells = draft.layout.states();
  if (cells > 0 && std::ranges::count(kind.keys, "size") > 0) model.get_or<std::int64_t>("size", cells);
  if (cells > 0 && kind.name == "gyre") model.get_or<std::int64_t>("side", std::llround(std::sqrt(cells)));
  kind.shape(model, into);
  if (cells > 0 && cells != into.own_states)
    throw KeyError("state.fields", fmt::format("have {} cells that are not masked, but the model has {} states", cells,
                                               into.own_states));
  if (cells == 0 && kind.name == "gyre") draft.layout.fields = {gyre_field(model.get<std::int64_t>("side"))};
  into.timing.dt = model.find<double>("dt");
  if (into.timing.dt) require(*into.timing.dt > 0, model.path_of("dt"), *into.timing.dt, "above 0");
}

void read_dynamics(const Section& model, Draft& into) {
  kind_of(model).build(model, into);
  if (into.supplied.observer)
    into.foreign_observer = into.supplied.observer(into.system.model, into.symbols.parameters, into.symbols.inputs);
}

Names symbols_read(const Expressions& expressions, const Symbols& symbols) {
  Names read;
  for (const Names* names : {&symbols.parameters, &symbols.inputs})
    std::ranges::copy_if(*names, std::back_inserter(read),
                         [&](const std::string& name) { return expressions.uses(name); });
  return read;
}

std::unique_ptr<Expressions> read_expressions(const Section& table, std::span<const std::string> keys,
                                              const Symbols& symbols, std::vector<Index>& sites) {
  std::string key;
  try {
    auto expressions = std::make_unique<Expressions>(symbols);
    for (const std::string& name : keys) {
      key = name;
      sites.push_back(expressions->add(table.is_text(key) ? table.get<std::string>(key)
                                                          : fmt::format("{}", table.get<double>(key))));
    }
    return expressions;
  } catch (const KeyError&) {
    throw;
  } catch (const InputError& error) {
    throw KeyError(key.empty() ? table.name() : table.path_of(key), error.what());
  }
}

}  // namespace sutgsf
