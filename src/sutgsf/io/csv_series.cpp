#include "sutgsf/io/csv_series.hpp"

#include <numeric>
#include <unordered_map>

#include "sutgsf/filter/key_error.hpp"
#include "sutgsf/io/csv_header.hpp"
#include "sutgsf/io/memory_limit.hpp"
#include "sutgsf/io/text.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Which cells of a row are wanted.
struct Layout {
  std::size_t time = 0;
  std::vector<std::size_t> columns;
};

Layout find_columns(const CsvRequest& request, const CsvReader& reader, const CsvRow& header) {
  std::unordered_multimap<std::string, std::size_t> positions;
  for (std::size_t c = 0; c < header.cells.size(); ++c) positions.emplace(fold(header.cells[c]), c);
  const auto find = [&](const std::string& name, const char* key) {
    const auto [first, last] = positions.equal_range(fold(name));
    if (first == last) {
      throw KeyError(request.table + key, fmt::format("{} has no column {}{}", request.path.string(), quote(name),
                                                      suggestion(name, header.cells)));
    }
    if (std::next(first) != last) throw reader.error(header, fmt::format("two columns are named {}", quote(name)));
    return first->second;
  };

  Layout layout;
  if (request.time) layout.time = find(*request.time, ".time");
  std::vector<bool> taken(header.cells.size());
  taken[layout.time] = true;
  for (const std::string& name : request.columns) {
    layout.columns.push_back(find(name, ".columns"));
    if (taken[layout.columns.back()]) {
      throw KeyError(request.table + ".columns", fmt::format("{} is listed twice, or is the time column", quote(name)));
    }
    taken[layout.columns.back()] = true;
  }
  for (std::size_t c = 0; request.columns.empty() && c < header.cells.size(); ++c) {
    if (c != layout.time && !header.cells[c].empty()) layout.columns.push_back(find(header.cells[c], ".columns"));
  }
  if (layout.columns.empty()) throw reader.error(header, "the header names no column beside the time");
  return layout;
}

class CsvSeries final : public Series {
 public:
  explicit CsvSeries(const CsvRequest& request) : path_(request.path) {
    CsvReader reader(request.path, request.decimal);
    std::vector<std::string> expected = request.columns;
    if (expected.empty()) expected.assign(request.likely_names.begin(), request.likely_names.end());
    expected.push_back(request.time.value_or("time"));
    const std::optional<CsvRow> header = take_header(reader, expected);
    if (!header) throw InputError(fmt::format("{}: has no header: the first row must name the columns", path_.string()));
    const Layout layout = find_columns(request, reader, *header);
    for (const std::size_t column : layout.columns) names.push_back(header->cells[column]);
    missing_words_ = {"", "nan", "-nan", "na", "n/a", "#n/a", "null"};
    for (const std::string& word : request.missing_words) missing_words_.push_back(fold(word));

    const double limit = memory_limit() / 4;
    for (CsvRow row; reader.next(row);) {
      check_width(reader, *header, row, request.columns.empty());
      if (static_cast<double>((values_.size() + 3 * times.size()) * sizeof(double)) > limit) {
        throw reader.error(row, "the table takes more than a quarter of the memory");
      }
      times.push_back(reader.number(row, layout.time, header->cells[layout.time]));
      lines_.push_back(row.line);
      for (const std::size_t column : layout.columns) values_.push_back(value(request, reader, *header, row, column));
    }
    if (times.empty()) throw reader.error(*header, "no rows follow the header");
    sort_by_time();
  }

  void read(Index row, Vector& values) override {
    const auto first = values_.begin() + order_[row] * std::ssize(names);
    values.assign(first, first + std::ssize(names));
  }

  std::string place(Index row) const override { return fmt::format("{}:{}", path_.string(), lines_[order_[row]]); }

 private:
  /// A short row is a file cut off or a lost separator, so it is not read as missing values.
  static void check_width(const CsvReader& reader, const CsvRow& header, const CsvRow& row, bool all_wanted) {
    std::size_t named = header.cells.size();
    while (header.cells[named - 1].empty()) --named;
    bool stray = false;
    for (std::size_t c = named; c < row.cells.size(); ++c) {
      stray = stray || (!row.cells[c].empty() && (all_wanted || c >= header.cells.size()));
    }
    if (stray || row.cells.size() < named) {
      throw reader.error(row, fmt::format("the row that starts with {} has {} cells, but the header on line {} names {}",
                                          quote(row.cells[0]), row.cells.size(), header.line, named));
    }
  }

  double value(const CsvRequest& request, const CsvReader& reader, const CsvRow& header, const CsvRow& row,
               std::size_t column) const {
    const std::string& cell = row.cells[column];
    const bool surely_not_a_word = request.missing_words.empty() && !cell.empty() && cell.back() >= '0' && cell.back() <= '9';
    if (!surely_not_a_word && std::ranges::count(missing_words_, fold(cell)) > 0) return not_a_number;
    const double number = reader.number(row, column, header.cells[column]);
    return std::ranges::count(request.missing_numbers, number) > 0 ? not_a_number : number;
  }

  void sort_by_time() {
    order_.resize(times.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](Index row) { return times[row]; });
    std::ranges::sort(times);
  }

  std::filesystem::path path_;
  std::vector<std::string> missing_words_;
  /// In file order; `order_` leads there from time order.
  Vector values_;
  std::vector<Index> lines_;
  std::vector<Index> order_;
};

}  // namespace

std::unique_ptr<Series> read_csv_series(const CsvRequest& request) { return std::make_unique<CsvSeries>(request); }

}  // namespace sutgsf
