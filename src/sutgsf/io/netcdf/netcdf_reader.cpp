#include "sutgsf/io/netcdf/netcdf_reader.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include <array>
#include <map>
#include <sstream>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/classic_size.hpp"
#include "sutgsf/io/text/line_reader.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

std::vector<Grid::Dimension> dimensions_of(int file, int variable) {
  int count = 0;
  nc_inq_varndims(file, variable, &count);
  std::vector<int> ids(count);
  nc_inq_vardimid(file, variable, ids.data());
  std::vector<Grid::Dimension> dimensions;
  for (const int id : ids) {
    Name name{};
    std::size_t length = 0;
    nc_inq_dim(file, id, name.data(), &length);
    dimensions.push_back({name.data(), static_cast<Index>(length)});
  }
  return dimensions;
}

double entries_of(std::span<const Grid::Dimension> dimensions) {
  double count = 1;
  for (const Grid::Dimension& dimension : dimensions) count *= static_cast<double>(dimension.length);
  return count;
}

/// Every variable's path, without the leading slash.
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

bool is_netcdf(const std::filesystem::path& path) {
  std::array<char, 4> start{};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  const std::string_view mark(start.data(), start.size());
  return mark == "\x89HDF" || (mark.starts_with("CDF") && mark[3] >= 1 && mark[3] <= 5);
}

struct NetcdfVariable::File {
  explicit File(std::filesystem::path where) : path(std::move(where)) {
    require_file(path);
    if (is_netcdf(path) && std::ifstream(path).get() == 'C' && is_cut_short(path))
      throw InputError(fmt::format("{}: is shorter than its header says; was its copy cut off?", path.string()));
    // A canonical path cannot be taken for a URL.
    const int status = is_netcdf(path) ? nc_open(canonical(path).c_str(), NC_NOWRITE, &id) : NC_ENOTNC;
    if (status != NC_NOERR)
      throw InputError(fmt::format("{}: cannot be read as netCDF: {}{}", path.string(), nc_strerror(status),
                                   status == NC_EHDFERR ? "; was its copy cut off?" : ""));
  }
  ~File() { nc_close(id); }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  std::filesystem::path path;
  int id = -1;
};

NetcdfVariable::NetcdfVariable(const std::filesystem::path& path, const std::string& name)
    : file_(std::make_shared<File>(path)) {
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

NetcdfVariable::NetcdfVariable(std::shared_ptr<File> file, int group, int id)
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

double NetcdfVariable::resolution(double value) const {
  if (type_ == NC_FLOAT) return 0x1p-23 * std::abs(value - offset_);
  return type_ == NC_DOUBLE || (scale_ == 1 && offset_ == 0) ? 0 : std::abs(scale_) / 2;
}

std::string NetcdfVariable::text_attribute(const std::string& name) const {
  nc_type type = 0;
  std::size_t length = 0;
  if (nc_inq_att(group_, id_, name.c_str(), &type, &length) != NC_NOERR) return "";
  std::string text;
  if (type == NC_CHAR) {
    text.resize(length);
    check(nc_get_att_text(group_, id_, name.c_str(), text.data()));
  } else if (char* first = nullptr; type == NC_STRING && length == 1) {
    check(nc_get_att_string(group_, id_, name.c_str(), &first));
    text = first != nullptr ? first : "";
    nc_free_string(1, &first);
  }
  return text.substr(0, text.find('\0'));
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

/// An attribute may have more digits than the data, and must match them all the same.
double NetcdfVariable::as_stored(double value) const {
  if (type_ == NC_FLOAT)
    return std::abs(value) <= std::numeric_limits<float>::max() ? static_cast<float>(value) : value;
  return value < 0 ? value + wrap_ : value;
}

void NetcdfVariable::read_encoding() {
  static const std::map<int, double> default_fills{{NC_SHORT, NC_FILL_SHORT},
                                                   {NC_INT, NC_FILL_INT},
                                                   {NC_FLOAT, NC_FILL_FLOAT},
                                                   {NC_DOUBLE, NC_FILL_DOUBLE},
                                                   {NC_USHORT, NC_FILL_USHORT},
                                                   {NC_UINT, NC_FILL_UINT},
                                                   {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                                   {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
  if (fold(text_attribute("_Unsigned")) == "true")
    wrap_ = type_ == NC_BYTE ? 0x1p8 : type_ == NC_SHORT ? 0x1p16 : type_ == NC_INT ? 0x1p32 : 0;
  missing_ = number_attribute("_FillValue");
  if (missing_.empty() && wrap_ == 0 && default_fills.contains(type_)) missing_ = {default_fills.at(type_)};
  for (const double value : number_attribute("missing_value")) missing_.push_back(value);
  for (double& value : missing_) value = as_stored(value);

  scale_ = number_attribute_or("scale_factor", 1);
  offset_ = number_attribute_or("add_offset", 0);
  if (!std::isfinite(scale_ + offset_) || scale_ == 0)
    throw error("its scale_factor and add_offset must be finite, and the factor not zero");

  read_valid_range();
}

/// Some stored values from the variable's start, without the missing ones.
Vector NetcdfVariable::sample() const {
  std::vector<std::size_t> count(dimensions_.size() + 1, 1);
  std::size_t size = 1;
  for (std::size_t d = dimensions_.size(); d-- > 0;)
    size *= count[d] =
        std::min<std::size_t>(dimensions_[d].length, size > 0 ? std::max<std::size_t>(1'000'000 / size, 1) : 0);
  Vector values(size);
  const std::vector<std::size_t> start(count.size());
  if (size > 0) check(nc_get_vara_double(group_, id_, start.data(), count.data(), values.data()));
  for (double& value : values) value += value < 0 ? wrap_ : 0;
  std::erase_if(values, [&](double value) { return std::isnan(value) || std::ranges::count(missing_, value) > 0; });
  return values;
}

// CF wants the limits of packed data packed too, and reals beside packed integers are mostly unpacked ones. But files
// break both habits, so a reading that would drop most of the data gives way to one that does not.
void NetcdfVariable::read_valid_range() {
  const Vector range = number_attribute("valid_range");
  const double lower = range.size() == 2 ? range[0] : number_attribute_or("valid_min", -infinity);
  const double upper = range.size() == 2 ? range[1] : number_attribute_or("valid_max", infinity);
  const bool integers = type_ != NC_FLOAT && type_ != NC_DOUBLE;
  const auto stored = [&](double limit) { return std::isinf(limit) ? limit : as_stored(limit); };
  const std::pair<double, double> packed = std::minmax(stored(lower), stored(upper));
  std::tie(lowest_, highest_) = packed;
  if ((scale_ == 1 && offset_ == 0) || (std::isinf(lower) && std::isinf(upper))) return;

  const auto pack = [&](double limit) {
    return integers ? std::round((limit - offset_) / scale_) : as_stored((limit - offset_) / scale_);
  };
  const std::pair<double, double> unpacked = std::minmax(pack(lower), pack(upper));
  nc_type type = type_;
  nc_inq_atttype(group_, id_, range.size() == 2 ? "valid_range" : std::isinf(lower) ? "valid_max" : "valid_min", &type);
  const bool reals = integers && (type == NC_FLOAT || type == NC_DOUBLE);
  const Vector values = sample();
  const auto keeps_most = [&](std::pair<double, double> limits) {
    return 2 * std::ranges::count_if(values,
                                     [&](double value) { return value >= limits.first && value <= limits.second; }) >
           std::ssize(values);
  };
  const auto [usual, other] = reals ? std::pair(unpacked, packed) : std::pair(packed, unpacked);
  std::tie(lowest_, highest_) = !keeps_most(usual) && keeps_most(other) ? other : usual;
}

void NetcdfVariable::read(std::optional<Record> record, Vector& values) const {
  const double entries =
      entries_of(dimensions_) / static_cast<double>(record ? dimensions_[record->dimension].length : 1);
  if (entries > 1e7 && 4 * sizeof(double) * entries > memory_limit()) {
    throw error(fmt::format("{:.3g} values at once take more than a quarter of the memory", entries));
  }
  std::vector<std::size_t> start(dimensions_.size() + 1);
  std::vector<std::size_t> count(start.size(), 1);
  std::ranges::transform(dimensions_, count.begin(), &Grid::Dimension::length);
  if (record) {
    start[record->dimension] = record->index;
    count[record->dimension] = 1;
  }
  values.resize(static_cast<std::size_t>(entries));
  check(nc_get_vara_double(group_, id_, start.data(), count.data(), values.data()));
  for (double& value : values) {
    if (value < 0) value += wrap_;
    const bool valid = value >= lowest_ && value <= highest_ && std::ranges::find(missing_, value) == missing_.end();
    value = valid ? value * scale_ + offset_ : not_a_number;
  }
}

std::optional<Grid::Variable> NetcdfVariable::coordinate(const std::string& name, const Grid& grid) const {
  const std::optional<NetcdfVariable> source = sibling(name);
  if (!source || source->dimensions_.empty() ||
      std::ranges::count(grid.variables, source->name_, &Grid::Variable::name) > 0)
    return std::nullopt;
  Grid::Variable variable;
  variable.name = source->name_;
  for (const Grid::Dimension& dimension : source->dimensions_) {
    const auto found = std::ranges::find(grid.dimensions, dimension.name, &Grid::Dimension::name);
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

Grid NetcdfVariable::grid(std::span<const Index> kept) const {
  Grid grid{{}, {}, text_attribute("units")};
  for (const Index d : kept) grid.dimensions.push_back(dimensions_[d]);
  const double cells = entries_of(grid.dimensions);
  if (cells == 0 || 100 * cells > memory_limit())
    throw error(fmt::format("has {:.3g} cells, which is none or too many for the memory", cells));
  for (Grid::Dimension& dimension : grid.dimensions) dimension.labels = labels_of(dimension);
  for (const std::string& name : coordinate_names()) {
    if (std::optional<Grid::Variable> variable = coordinate(name, grid)) grid.variables.push_back(std::move(*variable));
  }
  return grid;
}

}  // namespace sutgsf
