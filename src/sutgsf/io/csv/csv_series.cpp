#include "sutgsf/io/csv/csv_series.hpp"

#include <unordered_map>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"
#include "sutgsf/io/time/dates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Which cells of a row are wanted.
struct Layout {
  std::size_t time = 0;
  std::vector<std::size_t> columns;
  /// Empty, or for each column the one with its error sizes, if it has one.
  std::vector<std::optional<std::size_t>> errors;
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

/// The first, unless that is plainly an observed one.
std::size_t default_time_column(const CsvRequest& request, const CsvRow& header) {
  const std::string first = fold(header.cells[0]);
  if (std::ranges::count(request.columns, first, fold) + std::ranges::count(request.likely_names, first, fold) == 0)
    return 0;
  for (const std::string name : {"time", "date", "datetime", "year"}) {
    const auto found = std::ranges::find(header.cells, name, fold);
    if (found != header.cells.end()) return found - header.cells.begin();
  }
  return 0;
}

Layout find_columns(const CsvRequest& request, const CsvReader& reader, const CsvRow& header) {
  std::unordered_multimap<std::string, std::size_t> positions;
  for (std::size_t c = 0; c < header.cells.size(); ++c) positions.emplace(fold(header.cells[c]), c);
  const auto find = [&](const std::string& name, const char* key) {
    const auto [first, last] = positions.equal_range(fold(name));
    if (first == last) {
      throw KeyError(
          key[0] == '.' ? request.table + key : key,
          fmt::format("{} has no column {}{}", request.path.string(), quote(name), suggestion(name, header.cells)));
    }
    if (std::next(first) != last) throw reader.error(header, fmt::format("two columns are named {}", quote(name)));
    return first->second;
  };

  Layout layout;
  layout.time = request.time ? find(*request.time, ".time") : default_time_column(request, header);
  std::vector<bool> taken(header.cells.size());
  taken[layout.time] = true;
  for (const std::string& name : request.columns) {
    layout.columns.push_back(find(name, ".columns"));
    if (taken[layout.columns.back()]) {
      throw KeyError(request.table + ".columns", fmt::format("{} is listed twice, or is the time column", quote(name)));
    }
    taken[layout.columns.back()] = true;
  }
  std::vector<std::size_t> sources;
  std::vector<std::size_t> targets;
  for (const std::string& name : request.error_columns)
    taken[sources.emplace_back(find(name, "observation_noise.std_from"))] = true;
  targets.reserve(request.columns_with_errors.size());
  for (const std::string& name : request.columns_with_errors)
    targets.push_back(find(name, "observation_noise.std_from"));
  for (std::size_t c = 0; request.columns.empty() && c < header.cells.size(); ++c) {
    if (!taken[c] && !header.cells[c].empty()) layout.columns.push_back(find(header.cells[c], ".columns"));
  }
  if (layout.columns.empty()) throw reader.error(header, "the header names no column beside the time");
  pair_errors(request, sources, targets, layout);
  return layout;
}

class CsvSeries final : public Series {
 public:
  CsvSeries(const CsvRequest& request, TimeAxis& axis) : path_(request.path) {
    CsvReader reader(request.path, request.decimal);
    std::vector<std::string> expected = request.columns;
    if (expected.empty()) expected.assign(request.likely_names.begin(), request.likely_names.end());
    expected.push_back(request.time.value_or("time"));
    const std::optional<CsvRow> header = take_header(reader, expected);
    if (!header)
      throw InputError(fmt::format("{}: has no header: the first row must name the columns", path_.string()));
    const Layout layout = find_columns(request, reader, *header);
    for (const std::size_t column : layout.columns) names.push_back(header->cells[column]);
    missing_words_ = {"", "nan", "-nan", "na", "n/a", "#n/a", "null"};
    for (const std::string& word : request.missing_words) missing_words_.push_back(fold(word));

    std::vector<std::string> dates;
    const double limit = memory_limit() / 4;
    for (CsvRow row; reader.next(row);) {
      check_width(reader, *header, row, request.columns.empty());
      if (static_cast<double>((values_.size() + 12 * lines_.size()) * sizeof(double)) > limit) {
        throw reader.error(row, "the table takes more than a quarter of the memory");
      }
      const std::string& time = row.cells[layout.time];
      if (request.time_format || !dates.empty() || (times.empty() && !looks_like_number(time))) {
        dates.push_back(time);
      } else {
        times.push_back(reader.number(row, layout.time, header->cells[layout.time]));
      }
      lines_.push_back(row.line);
      for (const std::size_t column : layout.columns) values_.push_back(value(request, reader, *header, row, column));
      for (const std::optional<std::size_t>& column : layout.errors)
        errors_.push_back(column ? value(request, reader, *header, row, *column) : 1);
    }
    if (lines_.empty()) throw reader.error(*header, "no rows follow the header");
    if (!dates.empty()) read_dates(request, dates, axis);
    sort_by_time();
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
  void read_dates(const CsvRequest& request, std::span<const std::string> dates, TimeAxis& axis) {
    try {
      const Calendar calendar = axis.model.calendar;
      times = axis.adopt(parse_dates(dates, request.time_format, calendar, request.table + ".time_format"), calendar);
    } catch (const DateError& error) {
      throw error_at(path_, lines_[error.index], error.what());
    }
  }

  /// A short row is a file cut off or a lost separator, so it is not read as missing values.
  static void check_width(const CsvReader& reader, const CsvRow& header, const CsvRow& row, bool all_wanted) {
    std::size_t named = header.cells.size();
    while (header.cells[named - 1].empty()) --named;
    bool stray = false;
    for (std::size_t c = named; c < row.cells.size(); ++c) {
      stray = stray || (!row.cells[c].empty() && (all_wanted || c >= header.cells.size()));
    }
    if (stray || row.cells.size() < named) {
      throw reader.error(row,
                         fmt::format("the row that starts with {} has {} cells, but the header on line {} names {}",
                                     quote(row.cells[0]), row.cells.size(), header.line, named));
    }
  }

  double value(const CsvRequest& request, const CsvReader& reader, const CsvRow& header, const CsvRow& row,
               std::size_t column) const {
    const std::string& cell = row.cells[column];
    const bool surely_not_a_word =
        request.missing_words.empty() && !cell.empty() && cell.back() >= '0' && cell.back() <= '9';
    if (!surely_not_a_word && std::ranges::count(missing_words_, fold(cell)) > 0) return not_a_number;
    if (request.columns.empty() && values_.size() < names.size() && !reader.style().parse(cell) &&
        !looks_like_number(cell)) {
      throw reader.error(row, fmt::format("{0} in column {1} is not a finite number; if the column is not data, name "
                                          "the right ones in {2}.time and {2}.columns",
                                          quote(cell), quote(header.cells[column]), request.table));
    }
    const double number = reader.number(row, column, header.cells[column]);
    return std::ranges::count(request.missing_numbers, number) > 0 ? not_a_number : number;
  }

  std::filesystem::path path_;
  std::vector<std::string> missing_words_;
  /// In file order.
  Vector values_, errors_;
  std::vector<Index> lines_;
};

}  // namespace

CsvRequest csv_request(const Section& table) {
  CsvRequest request{.path = table.get<std::filesystem::path>("file"),
                     .table = table.name(),
                     .time = table.find<std::string>("time"),
                     .time_format = table.find<std::string>("time_format")};
  if (table.has("columns")) request.columns = table.get<std::vector<std::string>>("columns");
  if (table.has("decimal")) request.decimal = table.choice("decimal", {".", ","})[0];
  return request;
}

std::unique_ptr<Series> read_csv_series(const CsvRequest& request, TimeAxis& axis) {
  return std::make_unique<CsvSeries>(request, axis);
}

}  // namespace sutgsf
