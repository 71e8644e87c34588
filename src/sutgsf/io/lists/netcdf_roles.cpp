#include "sutgsf/io/lists/netcdf_roles.hpp"

#include <array>
#include <iterator>
#include <set>
#include <sstream>
#include <utility>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/netcdf_file.hpp"
#include "sutgsf/io/time/time_units.hpp"

namespace sutgsf {
namespace {

using Variable = NetcdfContents::Variable;

std::vector<std::string> words_of(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

/// Returns the role that the variable's attributes give it, or an empty text if they give none.
std::string coordinate_role(const Variable& variable) {
  if (variable.holds_text) return "";
  const Grid alone{{}, {variable}, ""};
  if (variable.attribute("standard_name") == "time" || variable.attribute("axis") == "T" ||
      units_speak_of_dates(variable.attribute("units")))
    return "time";
  if (alone.latitude() != nullptr) return "lat";
  if (alone.longitude() != nullptr) return "lon";
  const Vertical::Kind kind = Vertical::of(variable).value_or(Vertical{}).kind;
  return kind == Vertical::Kind::depth      ? "depth"
         : kind == Vertical::Kind::height   ? "height"
         : kind == Vertical::Kind::pressure ? "pressure"
                                            : "";
}

std::string ancillary_role(const Variable& variable) {
  const std::string name = variable.attribute("standard_name");
  if (name.ends_with("standard_error")) return "std";
  return name.ends_with("_flag") || !variable.attribute("flag_meanings").empty() ? "flag" : "";
}

bool is_marked_coordinate(const Variable& variable) {
  const std::string role = coordinate_role(variable);
  const bool named_so = variable.shape.size() == 1 && variable.shape[0].name == variable.name;
  return role == "time" || role == "lat" || role == "lon" || named_so || !variable.attribute("axis").empty() ||
         !variable.attribute("positive").empty();
}

}  // namespace

bool is_argo(const NetcdfContents& contents) {
  return std::ranges::all_of(std::array{"JULD", "DATA_MODE", "PRES", "PRES_QC"},
                             [&](const char* name) { return contents.find(name) != nullptr; });
}

Roles find_roles(const NetcdfContents& contents, const Variable& values, const Samples& samples,
                 const ListRequest& request) {
  Roles roles;
  for (const auto& [role, column] : request.rename) {
    roles[role] = contents.find(column.name);
    if (roles[role] == nullptr && role != "value")
      throw KeyError(request.table.table + ".rename",
                     fmt::format("{} has no variable {}", contents.path().string(), quote(column.name)));
  }
  const auto offer = [&](const std::string& role, const Variable* variable) {
    const bool has_error =
        (role == "std" || role == "variance") && (roles.contains("std") || roles.contains("variance"));
    if (!role.empty() && !has_error && variable != &values && samples.reaches(*variable)) roles.emplace(role, variable);
  };
  for (const auto& [attribute, role] :
       {std::pair("coordinates", &coordinate_role), {"ancillary_variables", &ancillary_role}}) {
    for (const std::string& name : words_of(values.attribute(attribute))) {
      if (const Variable* variable = contents.find(name)) offer(role(*variable), variable);
    }
  }
  std::vector<std::string> named = request.coordinate_roles();
  named.insert(named.end(), {"time", "std", "variance", "field", "flag"});
  for (const Variable& variable : contents.variables()) {
    if (std::ranges::count(named, role_of(variable.name)) > 0) offer(role_of(variable.name), &variable);
  }
  for (const Variable& variable : contents.variables()) {
    if (is_marked_coordinate(variable)) offer(coordinate_role(variable), &variable);
  }
  roles.erase("value");
  return roles;
}

std::vector<std::string> observed_variables(const NetcdfContents& contents) {
  if (const Variable* value = contents.find("value")) return {value->name};
  std::set<std::string> serving;
  for (const Variable& variable : contents.variables()) {
    for (const char* attribute : {"coordinates", "ancillary_variables", "bounds"}) {
      for (const std::string& name : words_of(variable.attribute(attribute))) serving.insert(name);
    }
  }
  const bool argo = is_argo(contents);
  std::vector<std::string> names;
  double most = 0;
  for (const Variable& variable : contents.variables()) {
    const bool links =
        !variable.attribute("instance_dimension").empty() || !variable.attribute("sample_dimension").empty();
    const bool offered =
        argo ? contents.find(variable.name + "_ADJUSTED") != nullptr : !serving.contains(variable.name) && !links;
    const double entries = entries_of(variable.shape);
    if (!offered || variable.holds_text || is_marked_coordinate(variable) || entries < most) continue;
    if (std::exchange(most, entries) < entries) names.clear();
    names.push_back(variable.name);
  }
  return names;
}

}  // namespace sutgsf
