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
  /// By row. Empty where there is no such column.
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
  /// For people, such as "35 CF profiles".
  std::string form = {};
  Vector values = {};
  /// Each is empty where the file has none.
  Vector times = {}, variances = {};
  Categories flags = {};
  /// What each row measures: a field, a state, a variable or a type. It may be "".
  Categories kinds = {};
  std::map<std::string, Quantity> quantities = {};
  /// The file offers kinds that the user need not have meant.
  bool offers_more = false;
  /// The marks that its format counts as good, or none; and by row, those whose place or time it marks as bad.
  std::vector<std::string> good_flags = {};
  std::vector<bool> misplaced = {};

  /// By `role_of` their names.
  std::map<std::string, Vector> coordinates = {};
  /// In metres or pascals, where they are known.
  std::map<std::string, double> units = {};
  /// DART's habits: a ring runs from 0 to 1, and the sea's depths are heights.
  bool from_dart = false;
  /// A forecast that the file has stored.
  Vector stored_mean = {}, stored_std = {};

  /// In a text file.
  std::vector<Index> lines = {};
  std::vector<std::pair<std::string, std::string>> warnings = {};

  Index size() const { return std::ssize(values); }
  /// For a message: the file, and the row's line or number.
  std::string place(Index row) const;
};

struct ListRequest {
  /// The file, its table in the case, `where`, `missing` and the keys of a CSV file.
  CsvRequest table;
  /// By role.
  std::map<std::string, Column> rename = {};
  std::vector<std::string> variables = {};
  /// The roles of the state's own coordinates.
  std::vector<std::string> axes = {};

  /// Those that every list may have, and the `axes`.
  std::vector<std::string> coordinate_roles() const;
};

/// What a column or a variable of that name is for: its name in lower case, with "lon", "lat" and "height" for their
/// other spellings.
std::string role_of(const std::string& name);

bool is_dart_sequence(const std::filesystem::path& path);
/// Whether a netCDF file says that it has points, profiles, trajectories or time series.
bool has_features(const std::filesystem::path& path);

// Dates make `axis` dated. Each throws InputError.
Listing read_csv_listing(const ListRequest& request, TimeAxis& axis);
Listing read_netcdf_listing(const ListRequest& request, TimeAxis& axis);
Listing read_dart_listing(const ListRequest& request, TimeAxis& axis);

}  // namespace sutgsf
