#include "sutgsf/io/netcdf/netcdf_reader.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include <array>
#include <map>
#include <sstream>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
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

double attribute_bytes(int file, int variable, double word) {
  int count = 0;
  nc_inq_varnatts(file, variable, &count);
  double bytes = 4 + word;
  for (int a = 0; a < count; ++a) {
    Name name{};
    nc_type type = 0;
    std::size_t length = 0;
    std::size_t size = 0;
    nc_inq_attname(file, variable, a, name.data());
    nc_inq_att(file, variable, name.data(), &type, &length);
    nc_inq_type(file, type, nullptr, &size);
    bytes += 4 + 2 * word + static_cast<double>(std::string_view(name.data()).size() + length * size);
  }
  return bytes;
}

/// The library reads zeros beyond the end of a classic file. This is the least that header and data can take.
double least_classic_size(int file, double word) {
  int variables = 0;
  nc_inq_nvars(file, &variables);
  double bytes = 12 + 3 * word + attribute_bytes(file, NC_GLOBAL, word);
  for (int variable = 0; variable < variables; ++variable) {
    nc_type type = 0;
    std::size_t size = 0;
    nc_inq_vartype(file, variable, &type);
    nc_inq_type(file, type, nullptr, &size);
    const std::vector<Grid::Dimension> dimensions = dimensions_of(file, variable);
    bytes += 12 + word * static_cast<double>(3 + dimensions.size()) + attribute_bytes(file, variable, word) +
             static_cast<double>(size) * entries_of(dimensions);
  }
  return bytes;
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
    // A canonical path cannot be taken for a URL.
    const int status = is_netcdf(path) ? nc_open(canonical(path).c_str(), NC_NOWRITE, &id) : NC_ENOTNC;
    if (status != NC_NOERR)
      throw InputError(fmt::format("{}: cannot be read as netCDF: {}", path.string(), nc_strerror(status)));
    int format = 0;
    nc_inq_format(id, &format);
    const bool classic = format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC;
    if (classic && least_classic_size(id, format == NC_FORMAT_CDF5 ? 8 : 4) > static_cast<double>(file_size(path))) {
      nc_close(id);
      throw InputError(fmt::format("{}: is shorter than its header says; was its copy cut off?", path.string()));
    }
  }
  ~File() { nc_close(id); }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  std::filesystem::path path;
  int id = -1;
};

NetcdfVariable::NetcdfVariable(const std::filesystem::path& path, const std::string& name)
    : file_(std::make_shared<File>(path)) {
  std::vector<std::string> names;
  for (Name found{}; nc_inq_varname(file_->id, static_cast<int>(names.size()), found.data()) == NC_NOERR;)
    names.emplace_back(found.data());
  auto match = std::ranges::find(names, name);
  if (match == names.end()) match = std::ranges::find(names, fold(name), fold);
  if (match == names.end())
    throw InputError(fmt::format("{}: has no variable {}{}", path.string(), quote(name), suggestion(name, names)));
  id_ = static_cast<int>(match - names.begin());
  describe();
  if (type_ == NC_CHAR || type_ >= NC_STRING) throw error("does not hold numbers");
}

NetcdfVariable::NetcdfVariable(std::shared_ptr<File> file, int id) : file_(std::move(file)), id_(id) { describe(); }

void NetcdfVariable::describe() {
  Name name{};
  check(nc_inq_var(file_->id, id_, name.data(), &type_, nullptr, nullptr, nullptr));
  name_ = name.data();
  dimensions_ = dimensions_of(file_->id, id_);
  if (type_ != NC_CHAR && type_ < NC_STRING) read_encoding();
}

std::optional<NetcdfVariable> NetcdfVariable::sibling(const std::string& name) const {
  int id = 0;
  nc_type type = 0;
  if (nc_inq_varid(file_->id, name.c_str(), &id) != NC_NOERR) return std::nullopt;
  check(nc_inq_vartype(file_->id, id, &type));
  return type == NC_CHAR || type >= NC_STRING ? std::nullopt : std::optional(NetcdfVariable(file_, id));
}

InputError NetcdfVariable::error(std::string_view cause) const {
  return InputError{fmt::format("{}: variable {}: {}", file_->path.string(), quote(name_), cause)};
}

void NetcdfVariable::check(int status) const {
  if (status != NC_NOERR) throw error(nc_strerror(status));
}

bool NetcdfVariable::single_precision() const { return type_ == NC_FLOAT; }

std::string NetcdfVariable::text_attribute(const std::string& name) const {
  nc_type type = 0;
  std::size_t length = 0;
  if (nc_inq_att(file_->id, id_, name.c_str(), &type, &length) != NC_NOERR) return "";
  std::string text;
  if (type == NC_CHAR) {
    text.resize(length);
    check(nc_get_att_text(file_->id, id_, name.c_str(), text.data()));
  } else if (char* first = nullptr; type == NC_STRING && length == 1) {
    check(nc_get_att_string(file_->id, id_, name.c_str(), &first));
    text = first != nullptr ? first : "";
    nc_free_string(1, &first);
  }
  return text.substr(0, text.find('\0'));
}

Vector NetcdfVariable::number_attribute(const char* name) const {
  std::size_t length = 0;
  if (nc_inq_attlen(file_->id, id_, name, &length) != NC_NOERR) return {};
  Vector values(length);
  if (nc_get_att_double(file_->id, id_, name, values.data()) == NC_NOERR) return values;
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

void NetcdfVariable::read_valid_range() {
  const Vector range = number_attribute("valid_range");
  const auto limit = [&](const char* name, std::size_t end, double open) {
    const double value = range.size() == 2 ? range[end] : number_attribute_or(name, open);
    nc_type type = type_;
    nc_inq_atttype(file_->id, id_, range.size() == 2 ? "valid_range" : name, &type);
    // CF wants the limits of packed data packed too, but reals beside packed integers can only be unpacked ones.
    const bool unpacked = (type == NC_FLOAT || type == NC_DOUBLE) && type_ != NC_FLOAT && type_ != NC_DOUBLE;
    return value == open ? open : unpacked ? (value - offset_) / scale_ : as_stored(value);
  };
  lowest_ = limit("valid_min", 0, -infinity);
  highest_ = limit("valid_max", 1, infinity);
  if (lowest_ > highest_) std::swap(lowest_, highest_);
}

void NetcdfVariable::read(std::optional<Index> record, Vector& values) const {
  const double entries = entries_of(std::span(dimensions_).subspan(record ? 1 : 0));
  if (entries > 1e7 && 4 * sizeof(double) * entries > memory_limit()) {
    throw error(fmt::format("{:.3g} values at once take more than a quarter of the memory", entries));
  }
  std::vector<std::size_t> start(dimensions_.size() + 1);
  std::vector<std::size_t> count(start.size(), 1);
  std::ranges::transform(dimensions_, count.begin(), &Grid::Dimension::length);
  if (record) {
    start[0] = *record;
    count[0] = 1;
  }
  values.resize(static_cast<std::size_t>(entries));
  check(nc_get_vara_double(file_->id, id_, start.data(), count.data(), values.data()));
  for (double& value : values) {
    if (value < 0) value += wrap_;
    const bool valid = value >= lowest_ && value <= highest_ && std::ranges::find(missing_, value) == missing_.end();
    value = valid ? value * scale_ + offset_ : not_a_number;
  }
}

std::optional<Grid::Variable> NetcdfVariable::coordinate(const std::string& name, const Grid& grid) const {
  const std::optional<NetcdfVariable> source = sibling(name);
  if (!source || source->dimensions_.empty() || std::ranges::count(grid.variables, name, &Grid::Variable::name) > 0)
    return std::nullopt;
  Grid::Variable variable;
  variable.name = name;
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

Grid NetcdfVariable::grid(Index first) const {
  Grid grid{{dimensions_.begin() + first, dimensions_.end()}, {}, text_attribute("units")};
  const double cells = entries_of(grid.dimensions);
  if (cells == 0 || 100 * cells > memory_limit())
    throw error(fmt::format("has {:.3g} cells, which is none or too many for the memory", cells));
  std::vector<std::string> names;
  names.reserve(grid.dimensions.size());
  for (const Grid::Dimension& dimension : grid.dimensions) names.push_back(dimension.name);
  std::istringstream auxiliary(text_attribute("coordinates"));
  for (std::string name; auxiliary >> name;) names.push_back(name);
  for (const std::string& name : names) {
    if (std::optional<Grid::Variable> variable = coordinate(name, grid)) grid.variables.push_back(std::move(*variable));
  }
  return grid;
}

}  // namespace sutgsf
