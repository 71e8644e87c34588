#pragma once

#include <map>
#include <unordered_map>

#include "sutgsf/grid/field.hpp"
#include "sutgsf/io/csv/csv_request.hpp"
#include "sutgsf/io/time/time_axis.hpp"

namespace sutgsf {

/// A column with few distinct texts.
struct Categories {
  std::vector<std::string> names = {};
  /// For each row, the place of its text in `names`. It is empty if the file has no such column.
  std::vector<int> of = {};
  std::unordered_map<std::string, int> numbers = {};

  void add(const std::string& name) {
    const auto [found, is_new] = numbers.try_emplace(name, static_cast<int>(names.size()));
    if (is_new) names.push_back(name);
    of.push_back(found->second);
  }
};

/// One source's observations as its file has them, one in each row. NaN is missing.
struct Listing {
  struct Quantity {
    std::string units = {};
    std::string standard_name = {};
  };

  std::filesystem::path path = {};
  /// A description of the file for messages, such as "35 CF profiles".
  std::string form = {};
  Vector values = {};
  /// Each of these columns is empty if the file does not have it.
  Vector times = {}, variances = {};
  Categories flags = {};
  /// What each row measures: a field, a state, a variable or a type. It may be "".
  Categories kinds = {};
  std::map<std::string, Quantity> quantities = {};
  /// Whether the file may hold kinds that the user did not ask for. Those that match no field are then passed over.
  bool offers_more = false;
  /// `good_flags` has the quality marks that the file's format counts as good, if it defines any. `misplaced` says for
  /// each row whether the file marks its position or time as bad.
  std::vector<std::string> good_flags = {};
  std::vector<bool> misplaced = {};

  /// The coordinate columns, keyed by `role_of` their names.
  std::map<std::string, Vector> coordinates = {};
  /// The size of each vertical coordinate's unit in metres or pascals, where it is known.
  std::map<std::string, double> units = {};
  /// Whether DART's conventions apply: a ring runs from 0 to 1, and depths in the sea are given as heights.
  bool from_dart = false;
  /// A forecast that the file has stored.
  Vector stored_mean = {}, stored_std = {};

  /// The line of each row, if the file is text.
  std::vector<Index> lines = {};
  std::vector<std::pair<std::string, std::string>> warnings = {};

  Index size() const { return std::ssize(values); }
  /// For a message: the file, and the row's line or number.
  std::string place(Index row) const;
};

struct ListRequest {
  /// The file, its table in the case, `where`, `missing` and the keys of a CSV file.
  CsvRequest table;
  /// The file's own column for a role, keyed by the role.
  std::map<std::string, Column> rename = {};
  std::vector<std::string> variables = {};
  /// The roles of the state's own coordinates.
  std::vector<std::string> axes = {};

  /// The roles of the coordinates that every list may have, followed by the `axes`.
  std::vector<std::string> coordinate_roles() const;
};

/// What a column or a variable of that name is for: its name in lower case, with "lon", "lat" and "height" for their
/// other spellings.
std::string role_of(const std::string& name);

bool is_dart_sequence(const std::filesystem::path& path);
/// Whether a netCDF file says that it has points, profiles, trajectories or time series.
bool has_features(const std::filesystem::path& path);

// If the file's times are dates, these readers make `axis` dated. Each throws InputError.
Listing read_csv_listing(const ListRequest& request, TimeAxis& axis);
Listing read_netcdf_listing(const ListRequest& request, TimeAxis& axis);
Listing read_dart_listing(const ListRequest& request, TimeAxis& axis);

}  // namespace sutgsf
