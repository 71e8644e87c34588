#include "sutgsf/io/results/stored_estimates.hpp"

#include <fmt/format.h>
#include <netcdf.h>

#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/io/netcdf/box.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"
#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {

StoredEstimates::StoredEstimates(const std::filesystem::path& folder) : path_(folder / "estimates.nc") {
  require_file(path_);
  check(nc_open(canonical(path_).c_str(), NC_NOWRITE, &id_));
}

StoredEstimates::~StoredEstimates() { nc_close(id_); }

void StoredEstimates::check(int status) const {
  if (status == NC_NOERR) return;
  const bool short_file = status == NC_EINVALCOORDS || status == NC_EEDGE;
  throw InputError(fmt::format("{}: {}", path_.string(), short_file ? "has too few records" : nc_strerror(status)));
}

void StoredEstimates::append(const std::string& name, Index record, Vector& values) const {
  int variable = 0;
  check(nc_inq_varid(id_, name.c_str(), &variable));
  append(variable, record, values);
}

void StoredEstimates::append(int variable, Index record, Vector& values) const {
  read(variable, record, [&](ConstSpan piece) { values.insert(values.end(), piece.begin(), piece.end()); });
}

void StoredEstimates::read(int variable, Index record, FunctionRef<ConstSpan> take) const {
  int count = 0;
  check(nc_inq_varndims(id_, variable, &count));
  std::vector<int> dimensions(std::max(count, 1));
  check(nc_inq_vardimid(id_, variable, dimensions.data()));
  Box box{std::vector<std::size_t>(dimensions.size(), 0), std::vector<std::size_t>(dimensions.size(), 1)};
  box.start[0] = record;
  for (int d = 1; d < count; ++d) check(nc_inq_dimlen(id_, dimensions[d], &box.count[d]));
  Vector values;
  for_each_piece(static_cast<Index>(box.cells()), [&](Range piece) {
    values.resize(piece.count);
    box.for_each_part(piece, [&](const Box& part, Index at) {
      check(nc_get_vara_double(id_, variable, part.start.data(), part.count.data(), &values[at]));
    });
    take(values);
  });
}

Vector StoredEstimates::values(const std::string& name, Index record) const {
  Vector read;
  append(name, record, read);
  return read;
}

Diagnostics StoredEstimates::diagnostics(Index record) const {
  Diagnostics diagnostics;
  Vector values;
  for (const DiagnosticName& diagnostic : diagnostic_names) {
    append(diagnostic.name, record, values);
    diagnostics.*diagnostic.field = values.back();
  }
  return diagnostics;
}

std::uint64_t StoredEstimates::digest(Index records, Index smoothed) const {
  int growing = 0;
  check(nc_inq_unlimdim(id_, &growing));
  std::vector<Index> final_records;
  std::array<char, NC_MAX_NAME + 1> name{};
  std::array<int, NC_MAX_VAR_DIMS> dimensions{};
  for (int count = 0; nc_inq_var(id_, static_cast<int>(final_records.size()), name.data(), nullptr, &count,
                                 dimensions.data(), nullptr) == NC_NOERR;) {
    const bool late = std::string_view(name.data()).ends_with("smoothed_mean") ||
                      std::string_view(name.data()).ends_with("smoothed_std");
    final_records.push_back(count == 0 || dimensions[0] != growing ? 0 : late ? smoothed : records);
  }
  std::uint64_t sum = 0;
  for (Index record = 0; record < records; ++record) {
    for (int variable = 0; variable < std::ssize(final_records); ++variable) {
      if (record >= final_records[variable]) continue;
      RecordDigest digest(variable, record);
      read(variable, record, [&](ConstSpan piece) { digest.add(piece); });
      sum += digest.value();
    }
  }
  return sum;
}

std::uint32_t StoredEstimates::checksum(Index records) const {
  Checksum checksum;
  if (records == 0) return checksum.value;
  for (const std::string name : {"time", "mean", "std"}) {
    Vector last = values(name, records - 1);
    if (int apart = 0; nc_inq_varid(id_, ("parameter_" + name).c_str(), &apart) == NC_NOERR)
      append(apart, records - 1, last);
    checksum.add(last);
  }
  return checksum.value;
}

}  // namespace sutgsf
