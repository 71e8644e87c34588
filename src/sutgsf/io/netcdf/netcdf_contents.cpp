#include "sutgsf/io/netcdf/netcdf_contents.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <array>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/netcdf_file.hpp"

namespace sutgsf {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

void read_attributes(int file, int id, Grid::Variable& into) {
  Name name{};
  for (int k = 0; nc_inq_attname(file, id, k, name.data()) == NC_NOERR; ++k)
    into.attributes.emplace_back(name.data(), text_attribute_of(file, id, name.data()));
}

}  // namespace

NetcdfContents::NetcdfContents(std::filesystem::path path) : path_(std::move(path)) {
  const NetcdfFile file(path_, false);
  read_attributes(file.id, NC_GLOBAL, global_);
  Name name{};
  nc_type type = 0;
  for (int id = 0; nc_inq_var(file.id, id, name.data(), &type, nullptr, nullptr, nullptr) == NC_NOERR; ++id) {
    if (type > NC_STRING) continue;
    Variable& variable = variables_.emplace_back();
    variable.name = name.data();
    variable.shape = dimensions_of(file.id, id);
    variable.holds_text = type == NC_CHAR || type == NC_STRING;
    variable.holds_characters = type == NC_CHAR;
    read_attributes(file.id, id, variable);
  }
}

const NetcdfContents::Variable* NetcdfContents::find(const std::string& name) const {
  auto found = std::ranges::find(variables_, name, &Variable::name);
  if (found == variables_.end())
    found = std::ranges::find_if(variables_, [&](const Variable& one) { return fold(one.name) == fold(name); });
  return found == variables_.end() ? nullptr : &*found;
}

std::vector<std::string> NetcdfContents::texts(const Variable& variable, bool as_words) const {
  const NetcdfFile file(path_, false);
  const auto check = [&](int status) {
    if (status != NC_NOERR)
      throw InputError(fmt::format("{}: variable {}: {}", path_.string(), quote(variable.name), nc_strerror(status)));
  };
  int id = 0;
  nc_type type = 0;
  check(nc_inq_varid(file.id, variable.name.c_str(), &id));
  check(nc_inq_vartype(file.id, id, &type));
  check(100 * entries_of(variable.shape) > memory_limit() ? NC_ENOMEM : NC_NOERR);
  const auto count = static_cast<std::size_t>(entries_of(variable.shape));
  std::vector<std::string> texts;
  if (count == 0) return texts;
  if (type == NC_STRING) {
    std::vector<char*> strings(count);
    check(nc_get_var_string(file.id, id, strings.data()));
    for (const char* text : strings) texts.emplace_back(trim(text != nullptr ? text : ""));
    nc_free_string(count, strings.data());
    return texts;
  }
  std::string letters(count, '\0');
  check(nc_get_var_text(file.id, id, letters.data()));
  const std::size_t width = as_words && !variable.shape.empty() ? variable.shape.back().length : 1;
  for (std::size_t at = 0; at < count; at += width) texts.emplace_back(trim(letters.substr(at, width).c_str()));
  return texts;
}

}  // namespace sutgsf
