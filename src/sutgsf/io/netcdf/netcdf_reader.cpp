#include "sutgsf/io/netcdf/netcdf_reader.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <array>
#include <sstream>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/text/line_reader.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

/// Appends the path of every variable in the group and its subgroups, without the leading slash.
void list_variables(int group, const std::string& prefix, int depth, std::vector<std::string>& paths) {
  Name name{};
  for (int id = 0; nc_inq_varname(group, id, name.data()) == NC_NOERR; ++id) paths.push_back(prefix + name.data());
  int count = 0;
  nc_inq_grps(group, &count, nullptr);
  std::vector<int> groups(depth < 32 ? count : 0);
  if (!groups.empty()) nc_inq_grps(group, nullptr, groups.data());
  for (const int inner : groups) {
    nc_inq_grpname(inner, name.data());
    list_variables(inner, prefix + name.data() + "/", depth + 1, paths);
  }
}

}  // namespace

NetcdfVariable::NetcdfVariable(const std::filesystem::path& path, const std::string& name, bool writable)
    : file_(std::make_shared<NetcdfFile>(path, writable)) {
  std::vector<std::string> paths;
  list_variables(file_->id, "", 0, paths);
  const std::string wanted = name.substr(name.starts_with('/') ? 1 : 0);
  auto match = std::ranges::find(paths, wanted);
  if (match == paths.end()) match = std::ranges::find(paths, fold(wanted), fold);
  const auto in_a_group = [&](const std::string& one) { return one.ends_with("/" + wanted); };
  if (match == paths.end() && std::ranges::count_if(paths, in_a_group) == 1)
    match = std::ranges::find_if(paths, in_a_group);
  group_ = file_->id;
  const auto found = match == paths.end() ? std::nullopt : locate(*match);
  if (!found)
    throw InputError(fmt::format("{}: has no variable {}{}", path.string(), quote(name), suggestion(name, paths)));
  std::tie(group_, id_) = *found;
  describe();
  if (type_ == NC_CHAR || type_ >= NC_STRING) throw error("does not hold numbers");
}

NetcdfVariable::NetcdfVariable(std::shared_ptr<NetcdfFile> file, int group, int id)
    : file_(std::move(file)), group_(group), id_(id) {
  describe();
}

void NetcdfVariable::describe() {
  Name name{};
  check(nc_inq_var(group_, id_, name.data(), &type_, nullptr, nullptr, nullptr));
  name_ = name.data();
  dimensions_ = dimensions_of(group_, id_);
  if (type_ != NC_CHAR && type_ < NC_STRING) read_encoding();
}

std::optional<std::pair<int, int>> NetcdfVariable::locate(const std::string& name) const {
  int group = name.starts_with('/') ? file_->id : group_;
  std::istringstream path(name);
  std::string part;
  while (std::getline(path, part, '/') && !path.eof()) {
    if (part.empty() || part == ".") continue;
    if ((part == ".." ? nc_inq_grp_parent(group, &group) : nc_inq_grp_ncid(group, part.c_str(), &group)) != NC_NOERR)
      return std::nullopt;
  }
  for (int id = 0;;) {
    if (nc_inq_varid(group, part.c_str(), &id) == NC_NOERR) return std::pair(group, id);
    if (name.find('/') != std::string::npos || nc_inq_grp_parent(group, &group) != NC_NOERR) return std::nullopt;
  }
}

std::optional<NetcdfVariable> NetcdfVariable::sibling(const std::string& name) const {
  const auto found = locate(name);
  nc_type type = NC_CHAR;
  if (found) check(nc_inq_vartype(found->first, found->second, &type));
  if (!found || type == NC_CHAR || type >= NC_STRING) return std::nullopt;
  return NetcdfVariable(file_, found->first, found->second);
}

std::vector<std::string> NetcdfVariable::coordinate_names() const {
  std::vector<std::string> names;
  names.reserve(dimensions_.size());
  for (const Grid::Dimension& dimension : dimensions_) names.push_back(dimension.name);
  std::istringstream auxiliary(text_attribute("coordinates"));
  for (std::string name; auxiliary >> name;) names.push_back(name);
  return names;
}

std::vector<NetcdfVariable> NetcdfVariable::coordinates_along(Index dimension) const {
  std::vector<NetcdfVariable> found;
  for (const std::string& name : coordinate_names()) {
    std::optional<NetcdfVariable> one = sibling(name);
    if (one && one->dimensions_.size() == 1 && one->dimensions_[0].name == dimensions_[dimension].name)
      found.push_back(std::move(*one));
  }
  return found;
}

std::vector<std::string> NetcdfVariable::labels_of(const Grid::Dimension& dimension) const {
  std::vector<std::string> labels;
  for (const std::string& name : coordinate_names()) {
    const auto found = locate(name);
    if (!found || !labels.empty()) continue;
    const auto [group, id] = *found;
    nc_type type = 0;
    check(nc_inq_vartype(group, id, &type));
    const std::vector<Grid::Dimension> own = dimensions_of(group, id);
    if (own.empty() || own[0].name != dimension.name || entries_of(own) > 1e8) continue;
    if (type == NC_STRING && own.size() == 1) {
      std::vector<char*> texts(dimension.length);
      check(nc_get_var_string(group, id, texts.data()));
      for (const char* text : texts) labels.emplace_back(text != nullptr ? text : "");
      nc_free_string(texts.size(), texts.data());
    } else if (type == NC_CHAR && own.size() == 2) {
      std::string texts(dimension.length * own[1].length, '\0');
      check(nc_get_var_text(group, id, texts.data()));
      for (Index i = 0; i < dimension.length; ++i)
        labels.emplace_back(trim(texts.substr(i * own[1].length, own[1].length).c_str()));
    }
  }
  return labels;
}

InputError NetcdfVariable::error(std::string_view cause) const {
  return InputError{fmt::format("{}: variable {}: {}", file_->path.string(), quote(name_), cause)};
}

void NetcdfVariable::check(int status) const {
  if (status != NC_NOERR) throw error(nc_strerror(status));
}

std::string NetcdfVariable::text_attribute(const std::string& name) const {
  return text_attribute_of(group_, id_, name);
}

Vector NetcdfVariable::number_attribute(const char* name) const {
  std::size_t length = 0;
  if (nc_inq_attlen(group_, id_, name, &length) != NC_NOERR) return {};
  Vector values(length);
  if (nc_get_att_double(group_, id_, name, values.data()) == NC_NOERR) return values;
  const std::string text = text_attribute(name);
  char* end = nullptr;
  values = {std::strtod(text.c_str(), &end)};
  if (text.empty() || *end != '\0') throw error(fmt::format("its attribute {} is not a number", name));
  return values;
}

double NetcdfVariable::number_attribute_or(const char* name, double fallback) const {
  const Vector values = number_attribute(name);
  return values.empty() ? fallback : values[0];
}

std::optional<Grid::Variable> NetcdfVariable::coordinate(const std::string& name, const Grid& grid,
                                                         bool squeezes) const {
  const std::optional<NetcdfVariable> source = sibling(name);
  if (!source || (source->dimensions_.empty() && !squeezes) ||
      std::ranges::count(grid.variables, source->name_, &Grid::Variable::name) > 0)
    return std::nullopt;
  Grid::Variable variable;
  variable.name = source->name_;
  for (const Grid::Dimension& dimension : source->dimensions_) {
    const auto found = std::ranges::find(grid.dimensions, dimension.name, &Grid::Dimension::name);
    if (found == grid.dimensions.end() && squeezes && dimension.length == 1) continue;
    if (found == grid.dimensions.end()) return std::nullopt;
    variable.dimensions.push_back(found - grid.dimensions.begin());
  }
  source->read(std::nullopt, variable.values);
  for (const char* key : {"units", "standard_name", "long_name", "axis", "positive"}) {
    if (const std::string text = source->text_attribute(key); !text.empty())
      variable.attributes.emplace_back(key, text);
  }
  return variable;
}

Grid NetcdfVariable::grid_without(std::optional<Index> dimension) const {
  std::vector<Index> kept;
  for (Index d = 0; d < std::ssize(dimensions_); ++d) {
    if (d != dimension) kept.push_back(d);
  }
  return grid(kept);
}

Grid NetcdfVariable::grid(std::span<const Index> kept, std::span<const std::string> more) const {
  Grid grid{{}, {}, text_attribute("units")};
  for (const Index d : kept) grid.dimensions.push_back(dimensions_[d]);
  const double cells = entries_of(grid.dimensions);
  if (cells == 0 || 100 * cells > memory_limit())
    throw error(fmt::format("has {:.3g} cells, which is none or too many for the memory", cells));
  for (Grid::Dimension& dimension : grid.dimensions) dimension.labels = labels_of(dimension);
  const auto add = [&](const std::string& name, bool squeezes) {
    if (std::optional<Grid::Variable> variable = coordinate(name, grid, squeezes))
      grid.variables.push_back(std::move(*variable));
  };
  for (const std::string& name : more) add(name, true);
  for (const std::string& name : coordinate_names()) add(name, false);
  return grid;
}

}  // namespace sutgsf
