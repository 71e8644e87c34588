#include "sutgsf/io/netcdf_writer.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include "sutgsf/error.hpp"

namespace sutgsf {

NetcdfWriter::NetcdfWriter(std::filesystem::path path) : path_(std::move(path)) {
  std::size_t buffer_bytes = std::size_t{1} << 18U;
  // An absolute path, so that the library cannot take it for a URL.
  check(nc__create(absolute(path_).lexically_normal().c_str(), NC_CLOBBER | NC_64BIT_DATA, 0, &buffer_bytes, &id_));
  nc_set_fill(id_, NC_NOFILL, nullptr);
}

NetcdfWriter::~NetcdfWriter() { nc_close(id_); }

void NetcdfWriter::check(int status) const {
  if (status != NC_NOERR) throw RunError(fmt::format("{}: cannot be written: {}", path_.string(), nc_strerror(status)));
}

int NetcdfWriter::add_dimension(const std::string& name, Index length) {
  int dimension = 0;
  check(nc_def_dim(id_, name.c_str(), length, &dimension));
  return dimension;
}

int NetcdfWriter::add_variable(const std::string& name, const std::vector<int>& dimensions,
                               const std::string& long_name) {
  int variable = 0;
  check(nc_def_var(id_, name.c_str(), NC_DOUBLE, static_cast<int>(dimensions.size()), dimensions.data(), &variable));
  set_attribute(variable, "long_name", long_name);
  return variable;
}

NetcdfWriter::Records NetcdfWriter::add_records(const std::string& name, const std::vector<int>& dimensions,
                                                const std::string& long_name) {
  Records records{add_variable(name, dimensions, long_name), std::vector<std::size_t>(dimensions.size(), 1)};
  for (std::size_t d = 1; d < dimensions.size(); ++d) check(nc_inq_dimlen(id_, dimensions[d], &records.shape[d]));
  start_.resize(std::max(start_.size(), dimensions.size()));
  return records;
}

void NetcdfWriter::add_names(const std::string& name, int dimension, std::span<const std::string> names) {
  const Index width = std::ssize(*std::ranges::max_element(names, {}, &std::string::size));
  const std::vector dimensions{dimension, add_dimension(name + "_length", width)};
  int variable = 0;
  check(nc_def_var(id_, name.c_str(), NC_CHAR, 2, dimensions.data(), &variable));
  set_attribute(variable, "long_name", "name");
  set_attribute(variable, "_Encoding", "utf-8");
  names_.push_back({variable, static_cast<std::size_t>(width), names});
}

void NetcdfWriter::set_attribute(int variable, const std::string& name, const std::string& text) {
  check(nc_put_att_text(id_, variable, name.c_str(), text.size(), text.data()));
}

void NetcdfWriter::set_attribute(int variable, const std::string& name, double value) {
  check(nc_put_att_double(id_, variable, name.c_str(), NC_DOUBLE, 1, &value));
}

void NetcdfWriter::end_definitions() {
  check(nc_enddef(id_));
  for (const Names& entry : names_) {
    std::string padded;
    for (const std::string& name : entry.names) padded.append(name).append(entry.width - name.size(), '\0');
    check(nc_put_var_text(id_, entry.id, padded.data()));
  }
}

void NetcdfWriter::write(int variable, ConstSpan values) { check(nc_put_var_double(id_, variable, values.data())); }

void NetcdfWriter::write(const Records& variable, Index record, ConstSpan values) {
  start_[0] = record;
  check(nc_put_vara_double(id_, variable.id, start_.data(), variable.shape.data(), values.data()));
}

void NetcdfWriter::sync() { check(nc_sync(id_)); }

std::string netcdf_version() {
  const std::string whole = nc_inq_libvers();
  return whole.substr(0, whole.find(' '));
}

}  // namespace sutgsf
