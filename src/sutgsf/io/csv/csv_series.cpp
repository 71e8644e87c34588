#include "sutgsf/io/csv/csv_series.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"
#include "sutgsf/io/csv/time_cells.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Which cells of a row are wanted.
struct Layout {
  std::vector<std::size_t> columns;
  /// For each column of values, the column with its error sizes, if it has one. It is empty if no column has.
  std::vector<std::optional<std::size_t>> errors;
  /// The first few columns that are not read and that may hold labels, such as the name of a country.
  std::vector<std::size_t> labels;
};

void pair_errors(const CsvRequest& request, const std::vector<std::size_t>& sources,
                 const std::vector<std::size_t>& targets, Layout& layout) {
  if (sources.empty()) return;
  const std::size_t count = layout.columns.size();
  if (targets.empty() && sources.size() != 1 && sources.size() != count) {
    throw KeyError("observation_noise.std_from",
                   fmt::format("names {} columns, but {} are observed", sources.size(), count));
  }
  layout.errors.resize(count);
  for (std::size_t j = 0; targets.empty() && j < count; ++j) layout.errors[j] = sources[j % sources.size()];
  for (std::size_t k = 0; k < targets.size(); ++k) {
    const std::size_t j = std::ranges::find(layout.columns, targets[k]) - layout.columns.begin();
    if (j == count)
      throw KeyError("observation_noise.std_from",
                     fmt::format("{} is not an observed column", quote(request.columns_with_errors[k])));
    layout.errors[j] = sources[k];
  }
}

/// Whether the column holds words or whole numbers, as opposed to measurements.
bool holds_labels(const CsvTable& table, std::size_t column) {
  return std::ranges::none_of(table.sample(), [&](const CsvRow& row) {
    const std::optional<double> number = table.reader().style().parse(row.cells[column]);
    return number && *number != std::round(*number);
  });
}

Layout find_columns(const CsvTable& table, const TimeCells& time) {
  const CsvRequest& request = table.request();
  const std::vector<std::string>& names = table.header().cells;
  Layout layout;
  std::vector<bool> taken(names.size());
  for (const Column& column : request.columns) {
    const std::size_t place = layout.columns.emplace_back(table.find(column, ".columns"));
    if (taken[place] || time.uses(place))
      throw KeyError(request.table + ".columns",
                     fmt::format("{} is listed twice, or is the time column", table.title(place)));
    taken[place] = true;
  }
  std::vector<std::size_t> sources;
  std::vector<std::size_t> targets;
  for (const std::string& name : request.error_columns)
    taken[sources.emplace_back(table.find({name}, "observation_noise.std_from"))] = true;
  targets.reserve(request.columns_with_errors.size());
  for (const std::string& name : request.columns_with_errors)
    targets.push_back(table.find({name}, "observation_noise.std_from"));
  for (std::size_t c = 0; c < names.size(); ++c) {
    if (taken[c] || time.uses(c) || table.is_index(c) || (names[c].empty() && table.has_header())) continue;
    if (table.selects_by(c)) continue;
    if (request.columns.empty()) {
      layout.columns.push_back(table.has_header() ? table.find({names[c]}, ".columns") : c);
    } else if (layout.labels.size() < 50 && std::ranges::count(request.input_columns, fold(names[c]), fold) == 0 &&
               holds_labels(table, c)) {
      layout.labels.push_back(c);
    }
  }
  if (layout.columns.empty()) throw table.reader().error(table.header(), "the header names no column beside the time");
  pair_errors(request, sources, targets, layout);
  return layout;
}

/// Notices rows that share a time but seem to be of different things, as in a long table of several countries.
class PoolWatch {
 public:
  void add(CsvTable& table, const CsvRow& row, std::span<const std::size_t> labels, const std::string& time) {
    constexpr std::size_t most_times = 100'000;
    const auto earlier = first_rows_.find(time);
    if (earlier == first_rows_.end()) {
      if (first_rows_.size() == most_times) return;
      for (const std::size_t column : labels) first_rows_[time].push_back(row.cells[column]);
      return;
    }
    for (std::size_t k = 0; k < labels.size(); ++k) {
      if (earlier->second[k] == row.cells[labels[k]]) continue;
      table.warn(
          "where", row.line,
          fmt::format("rows at the time {} are pooled as readings of one thing, but differ in column {}: {} and {}. "
                      "Pick one with this key, list all that belong together, or add the column to time",
                      quote(time), table.title(labels[k]), quote(earlier->second[k]), quote(row.cells[labels[k]])));
    }
  }

 private:
  std::unordered_map<std::string, std::vector<std::string>> first_rows_;
};

class CsvSeries final : public Series {
 public:
  CsvSeries(const CsvRequest& request, TimeAxis& axis) : path_(request.path) {
    CsvTable table(request);
    if (table.sample().empty()) {
      if (table.skipped > 0 && !request.where.empty())
        throw KeyError(request.table + ".where", fmt::format("matches no row of {}", path_.string()));
      throw table.reader().error(table.header(), "no rows follow the header");
    }
    TimeCells time(table);
    const Layout layout = find_columns(table, time);
    name_columns(table, layout);

    PoolWatch pools;
    const double limit = memory_limit() / 4;
    for (CsvRow row; table.next(row);) {
      if (static_cast<double>((values_.size() + 12 * lines_.size()) * sizeof(double)) > limit) {
        throw table.reader().error(row, "the table takes more than a quarter of the memory");
      }
      time.add(row);
      lines_.push_back(row.line);
      if (!layout.labels.empty()) pools.add(table, row, layout.labels, time.text(row));
      for (const std::size_t column : layout.columns) values_.push_back(value(table, row, column));
      for (const std::optional<std::size_t>& column : layout.errors)
        errors_.push_back(column ? value(table, row, *column) : 1);
    }
    time.finish(lines_, axis, *this);
    sort_by_time();
    skipped = table.skipped;
    warnings = std::move(table.warnings);
  }

  void read(Index row, Vector& values, Vector& errors) override {
    const Index first = position_in_file(row) * std::ssize(names);
    values.assign(&values_[first], &values_[first] + names.size());
    if (!errors_.empty()) errors.assign(&errors_[first], &errors_[first] + names.size());
  }

  std::string place(Index row) const override {
    return fmt::format("{}:{}", path_.string(), lines_[position_in_file(row)]);
  }

 private:
  void name_columns(const CsvTable& table, const Layout& layout) {
    const std::span<const std::string> likely = table.request().likely_names;
    for (const std::size_t column : layout.columns) {
      const std::string& own = table.header().cells[column];
      names.add(!own.empty()                             ? own
                : likely.size() == layout.columns.size() ? likely[names.size()]
                                                         : fmt::format("column{}", column + 1));
    }
  }

  double value(CsvTable& table, CsvRow& row, std::size_t column) const {
    try {
      return table.value(row, column);
    } catch (const InputError&) {
      const CsvRequest& request = table.request();
      if (!request.columns.empty() || std::ssize(values_) >= names.size() || looks_like_number(row.cells[column]))
        throw;
      throw table.reader().error(
          row, fmt::format("{0} in column {1} is not a finite number; if the column is not data, name "
                           "the right ones in {2}.time and {2}.columns",
                           quote(row.cells[column]), table.title(column), request.table));
    }
  }

  std::filesystem::path path_;
  /// The rows one after another, in the order of the file.
  Vector values_, errors_;
  std::vector<Index> lines_;
};

}  // namespace

std::unique_ptr<Series> read_csv_series(const CsvRequest& request, TimeAxis& axis) {
  return std::make_unique<CsvSeries>(request, axis);
}

}  // namespace sutgsf
