#include "sutgsf/io/netcdf/netcdf_file.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include <array>
#include <fstream>

#include "sutgsf/io/netcdf/classic_size.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {

bool is_netcdf(const std::filesystem::path& path) {
  std::array<char, 4> start{};
  std::ifstream(path, std::ios::binary).read(start.data(), start.size());
  const std::string_view mark(start.data(), start.size());
  return mark == "\x89HDF" || (mark.starts_with("CDF") && mark[3] >= 1 && mark[3] <= 5);
}

NetcdfFile::NetcdfFile(std::filesystem::path where, bool writable) : path(std::move(where)) {
  require_file(path);
  if (is_netcdf(path) && std::ifstream(path).get() == 'C' && is_cut_short(path))
    throw InputError(fmt::format("{}: is shorter than its header says; was its copy cut off?", path.string()));
  // A canonical path cannot be taken for a URL.
  const int status =
      is_netcdf(path) ? nc_open(canonical(path).c_str(), writable ? NC_WRITE : NC_NOWRITE, &id) : NC_ENOTNC;
  if (status != NC_NOERR)
    throw InputError(fmt::format("{}: cannot be read as netCDF: {}{}", path.string(), nc_strerror(status),
                                 status == NC_EHDFERR ? "; was its copy cut off?" : ""));
}

NetcdfFile::~NetcdfFile() { nc_close(id); }

std::vector<Grid::Dimension> dimensions_of(int file, int variable) {
  int count = 0;
  nc_inq_varndims(file, variable, &count);
  std::vector<int> ids(count);
  nc_inq_vardimid(file, variable, ids.data());
  std::vector<Grid::Dimension> dimensions;
  for (const int id : ids) {
    std::array<char, NC_MAX_NAME + 1> name{};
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

std::string text_attribute_of(int file, int variable, const std::string& name) {
  nc_type type = 0;
  std::size_t length = 0;
  if (nc_inq_att(file, variable, name.c_str(), &type, &length) != NC_NOERR) return "";
  std::string text;
  if (type == NC_CHAR) {
    text.resize(length);
    nc_get_att_text(file, variable, name.c_str(), text.data());
  } else if (char* first = nullptr;
             type == NC_STRING && length == 1 && nc_get_att_string(file, variable, name.c_str(), &first) == NC_NOERR) {
    text = first != nullptr ? first : "";
    nc_free_string(1, &first);
  }
  return text.substr(0, text.find('\0'));
}

}  // namespace sutgsf
