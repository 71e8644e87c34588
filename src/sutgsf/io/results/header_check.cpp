#include "sutgsf/io/results/header_check.hpp"

#include <fmt/format.h>

#include <fstream>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/files/unfinished_file.hpp"
#include "sutgsf/io/netcdf/cdf5_header.hpp"
#include "sutgsf/io/results/estimates_file.hpp"
#include "sutgsf/io/time/time_units.hpp"

namespace sutgsf {
namespace {

/// The attribute `source` of the files that a run can go on with. Every release adds its own.
constexpr std::array<std::string_view, 3> known_sources{"sutgsf 0.1.0", "sutgsf 0.2.0", "sutgsf " SUTGSF_VERSION};

/// Release 0.1 did not put "grid_" before a grid's names.
bool same_name(const std::string& stored, const std::string& defined) {
  return stored == defined || "grid_" + stored == defined;
}

bool same_dimension(const Cdf5Header::Dimension& stored, const Cdf5Header::Dimension& defined) {
  return same_name(stored.name, defined.name) && stored.length == defined.length;
}

bool same_variable(const Cdf5Header::Variable& stored, const Cdf5Header::Variable& defined) {
  return same_name(stored.name, defined.name) && std::ranges::equal(stored.shape, defined.shape, same_dimension) &&
         stored.attributes == defined.attributes && stored.type == defined.type && stored.bytes == defined.bytes;
}

bool same_global_attributes(Cdf5Header::Attributes stored, Cdf5Header::Attributes defined) {
  if (std::ranges::count(known_sources, stored["source"].bytes) == 0) return false;
  defined["source"].bytes = stored["source"].bytes;
  return stored == defined;
}

void adopt_stored_time(const Cdf5Header& stored, const TimeScale& scale, TimeAxis& axis) {
  axis.stored = scale;
  const Cdf5Header::Variable* time = stored.find("time");
  if (time == nullptr || !time->attributes.contains("units")) return;
  const auto names_the_scale = [&](const std::string& units) {
    const std::optional<TimeScale> named = time_scale_of(units, scale.calendar);
    return named && named->unit.seconds == scale.unit.seconds && named->unit.months == scale.unit.months &&
           named->origin == scale.origin;
  };
  const std::string& units = time->attributes.at("units").bytes;
  // Damage keeps the length of a text, and so it is not taken for another spelling of the same units.
  const bool case_has_others = !names_the_scale(axis.stored_units) || units.size() != axis.stored_units.size();
  if (case_has_others && units.find('\0') == std::string::npos && names_the_scale(units)) axis.stored_units = units;
}

}  // namespace

void require_intact_header(const std::filesystem::path& folder, Case& run_case, const TimeScale& stored_time) {
  const std::filesystem::path path = folder / "estimates.nc";
  const Cdf5Header stored(path);
  adopt_stored_time(stored, stored_time, run_case.time_axis);
  const UnfinishedFile scratch(path);
  EstimatesWriter::write_definitions(scratch.path(), run_case);
  const Cdf5Header defined(scratch.path());

  const auto damage_in = [&](const std::string& part) {
    return InputError(fmt::format("{}: its header is damaged or was changed, in {}", path.string(), part));
  };
  if (!same_global_attributes(stored.attributes, defined.attributes)) throw damage_in("the global attributes");
  for (const Cdf5Header::Dimension& dimension : stored.dimensions) {
    if (std::ranges::none_of(defined.dimensions, [&](const auto& own) { return same_dimension(dimension, own); }))
      throw damage_in("the dimension " + quote(dimension.name));
  }
  for (const Cdf5Header::Variable& variable : stored.variables) {
    if (std::ranges::none_of(defined.variables, [&](const auto& own) { return same_variable(variable, own); }))
      throw damage_in("the variable " + quote(variable.name));
  }
}

void rewrite_names(const std::filesystem::path& folder, const Case& run_case) {
  const std::filesystem::path path = folder / "estimates.nc";
  const Cdf5Header header(path);
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  const auto rewrite = [&](const char* name, const Labels& names, Index first) {
    const Cdf5Header::Variable* variable = header.find(name);
    if (variable == nullptr) return;
    file.seekp(static_cast<std::streamoff>(variable->offset));
    for (Index i = first; i < names.size(); ++i) {
      std::string padded = names[i];
      padded.resize(variable->shape[1].length);
      file << padded;
    }
    const auto written = static_cast<std::uint64_t>(names.size() - first) * variable->shape[1].length;
    file << std::string(variable->bytes - written, '\0');
  };
  rewrite("state_name", run_case.state_names, 0);
  rewrite("parameter_name", run_case.state_names, run_case.system.model.own_states);
  rewrite("observation_name", run_case.observation_names, 0);
  if (!file.flush()) throw write_error(path);
}

}  // namespace sutgsf
