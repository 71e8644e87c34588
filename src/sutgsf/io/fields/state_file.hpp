#pragma once

#include "sutgsf/io/fields/state_layout.hpp"
#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/layout/band_members.hpp"

// States in netCDF files, whose cells go by their coordinates.
namespace sutgsf {

/// The part of a variable that is one state's.
struct OneTime {
  std::optional<NetcdfVariable::Record> record = {};
  /// All but the time.
  std::vector<Index> dimensions = {};
};

/// Throws InputError where it has several times, and `record` picks none.
OneTime one_time_of(const NetcdfVariable& variable, std::optional<Index> record);

/// One field's states from a variable on its grid. It throws InputError, also when one of them is asked for.
Lazy<double> open_field(const NetcdfVariable& variable, std::optional<Index> record, const Field& field);
/// These throw InputError too.
MemberSource members_in(std::vector<std::filesystem::path> paths, const StateLayout& layout);
void read_state(const std::filesystem::path& path, const StateLayout& layout, Span state);

/// Makes `path` a copy of `original`, to take another state. The layout must outlive it. Throws RunError.
MemberSink copy_for_state(const std::filesystem::path& path, const std::filesystem::path& original,
                          const StateLayout& layout);
/// Makes `path` a copy of `original` with another state; without an original, a file of the fields alone. Throws
/// RunError.
void write_state(const std::filesystem::path& path, const std::filesystem::path& original, const StateLayout& layout,
                 ConstSpan state);

}  // namespace sutgsf
