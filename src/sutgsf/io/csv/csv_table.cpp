#include "sutgsf/io/csv/csv_table.hpp"

#include <fmt/format.h>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/csv/csv_header.hpp"
#include "sutgsf/io/csv/wide_table.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

bool is_whole_number(const std::string& cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string::npos;
}

bool by_number(const std::vector<Column>& columns) {
  return !columns.empty() && std::ranges::all_of(columns, [](const Column& column) { return column.number > 0; });
}

/// The cell without a mark such as "*", "(e)" or " p" at its end. A letter that could mean thousands is no such mark.
std::string_view without_note(std::string_view cell) {
  for (const std::string_view mark : {"*", "#", "\u2020", "\u2021"}) {
    while (cell.size() > mark.size() && cell.ends_with(mark)) cell.remove_suffix(mark.size());
  }
  const std::size_t bracket = cell.find_last_of("([");
  if (bracket > 0 && bracket != std::string_view::npos && (cell.ends_with(')') || cell.ends_with(']')))
    return trim(cell.substr(0, bracket));
  const std::size_t space = cell.rfind(' ');
  const bool flagged = space != std::string_view::npos && cell.size() - space <= 3 &&
                       cell.find_first_not_of("bcdefnprsuz", space + 1) == std::string_view::npos;
  return trim(flagged ? cell.substr(0, space) : cell);
}

}  // namespace

CsvTable::CsvTable(const CsvRequest& request) : request_(request), reader_(request.path, request.decimal) {
  for (const Column& column : request.columns) expected_.insert(column.name);
  if (request.columns.empty()) expected_.insert(request.likely_names.begin(), request.likely_names.end());
  expected_.erase("");
  std::optional<CsvRow> times_along = take_header_of_times(reader_, request);
  if (times_along) {
    header_ = std::move(*times_along);
  } else {
    read_header();
    find_row_names();
  }
  index_columns();
  for (const auto& [name, values] : request.where) selecting_.push_back(find({name}, ".where"));
  if (const bool months = !times_along && has_month_columns(header_, request); months || times_along) {
    unfold(months);
    return;
  }
  if (request.wide.value_or(false))
    throw KeyError(request.table + ".layout",
                   fmt::format("{} has no row of years, dates or months to head its columns", request.path.string()));
  // Enough rows to judge the columns by.
  std::size_t cells = 0;
  for (CsvRow row; ahead_.size() < 2000 && cells < 200'000 && read_row(row); cells += row.cells.size())
    ahead_.push_back(row);
}

void CsvTable::read_header() {
  std::vector<std::string> names(expected_.begin(), expected_.end());
  for (const Column& column : request_.time) names.push_back(column.name);
  names.emplace_back("time");
  std::erase(names, "");
  std::optional<CsvRow> found = take_header(reader_, names);
  std::deque<CsvRow>& rows = reader_.sample();
  auto first = std::ranges::find(rows, false, &CsvRow::comment);
  if (request_.header == true && (!found || found->comment) && first != rows.end() &&
      (!found || found->cells.size() != first->cells.size())) {
    found = std::move(*first);
    rows.erase(rows.begin(), first + 1);
    first = rows.begin();
  }
  const std::size_t width = first == rows.end() ? 0 : first->cells.size();
  const bool numbered = by_number(request_.columns) && (request_.time.empty() || by_number(request_.time));
  has_header_ = request_.header.value_or(!numbered || (found && !found->comment && found->cells.size() + 1 >= width));
  if (has_header_ && found) {
    header_ = std::move(*found);
  } else if (has_header_ || width == 0) {
    throw InputError(fmt::format(
        "{0}: has no header: the first row must name the columns, or {1}.time and {1}.columns must give their numbers",
        request_.path.string(), request_.table));
  } else {
    header_ = {first->line, std::vector<std::string>(width)};
  }
}

/// R writes no heading over the rows' names.
void CsvTable::find_row_names() {
  bool quoted = true;
  bool counted = reader_.separator() == ' ' || reader_.separator() == '\t';
  Index rows = 0;
  for (const CsvRow& row : reader_.sample()) {
    if (row.comment) continue;
    if (row.cells.size() != header_.cells.size() + 1 || row.cells.back().empty()) return;
    quoted = quoted && row.starts_with_quote && header_.starts_with_quote;
    counted = counted && row.cells[0] == std::to_string(++rows) &&
              (looks_like_value(row.cells.back()) || is_gap(row.cells.back()));
  }
  if (!quoted && !counted) return;
  header_.cells.insert(header_.cells.begin(), "");
  if (!quoted)
    warn("columns", header_.line,
         "every row has one cell more than the header, so the first is read as the row's number");
}

void CsvTable::index_columns() {
  positions_.clear();
  for (std::size_t c = 0; c < header_.cells.size(); ++c) positions_.emplace(fold(header_.cells[c]), c);
}

void CsvTable::unfold(bool months) {
  std::vector<CsvRow> rows;
  for (CsvRow row; read_row(row);) rows.push_back(row);
  Unfolded unfolded = (months ? unfold_months : unfold_times)(header_, rows, request_);
  header_ = std::move(unfolded.header);
  ahead_ = std::move(unfolded.rows);
  column_lines_ = std::move(unfolded.column_lines);
  selecting_.clear();
  index_columns();
}

std::size_t CsvTable::find(const Column& column, const std::string& key) const {
  const auto error = [&](const std::string& cause) {
    return KeyError(key[0] == '.' ? request_.table + key : key, request_.path.string() + cause);
  };
  if (column.number > std::ssize(header_.cells))
    throw error(fmt::format(" has {} columns, and so no number {}", header_.cells.size(), column.number));
  if (column.number > 0) return column.number - 1;
  const auto [first, last] = positions_.equal_range(fold(column.name));
  if (first == last)
    throw error(fmt::format(" has no column {}{}", quote(column.name),
                            has_header_ ? suggestion(column.name, header_.cells) : ", since it has no header"));
  if (std::next(first) == last) return first->second;
  // Names that differ in case alone are told apart by their spelling.
  const auto exact = [&](const auto& entry) { return header_.cells[entry.second] == column.name; };
  if (std::count_if(first, last, exact) != 1)
    throw reader_.error(header_, fmt::format("two columns are named {}", quote(column.name)));
  return std::find_if(first, last, exact)->second;
}

bool CsvTable::is_expected(std::size_t column) const {
  const std::string& name = header_.cells[column];
  if (expected_.contains(name) ||
      std::ranges::count(request_.columns, static_cast<Index>(column) + 1, &Column::number) > 0)
    return true;
  return positions_.count(fold(name)) == 1 && std::ranges::count(expected_, fold(name), fold) > 0;
}

bool CsvTable::is_index(std::size_t column) const {
  if (!has_header_ || column > 1 || !is_index_name(header_.cells[column]) || is_expected(column)) return false;
  std::unordered_set<std::string> seen;
  return std::ranges::all_of(ahead_, [&](const CsvRow& row) {
    return is_whole_number(row.cells[column]) && seen.insert(row.cells[column]).second;
  });
}

bool CsvTable::selects_by(std::size_t column) const { return std::ranges::count(selecting_, column) > 0; }

std::string CsvTable::title(std::size_t column) const {
  return header_.cells[column].empty() ? std::to_string(column + 1) : quote(header_.cells[column]);
}

double CsvTable::number(const CsvRow& row, std::size_t column) const {
  if (column_lines_.empty()) return reader_.number(row, column, header_.cells[column]);
  return reader_.number({column_lines_[column], {row.cells[column]}}, 0, row.cells[0]);
}

double CsvTable::value(CsvRow& row, std::size_t column) {
  std::string& cell = row.cells[column];
  const bool surely_not_a_word =
      request_.missing_words.empty() && !cell.empty() && cell.back() >= '0' && cell.back() <= '9';
  const auto is_missing = [&] {
    return is_gap(cell) || std::ranges::count(request_.missing_words, fold(cell), fold) > 0;
  };
  if (!surely_not_a_word && is_missing()) return not_a_number;
  if (const std::string bare(surely_not_a_word ? "" : without_note(cell));
      !bare.empty() && bare != cell && (looks_like_number(bare) || is_gap(bare))) {
    warn("missing", row.line,
         fmt::format("{} and its like are read without their notes; to drop one, list it here", quote(cell)));
    cell = bare;
    if (is_missing()) return not_a_number;
  }
  const double read = number(row, column);
  return std::ranges::count(request_.missing_numbers, read) > 0 ? not_a_number : read;
}

void CsvTable::warn(std::string key, Index line, std::string_view cause) {
  if (std::ranges::count(warnings, key, &std::pair<std::string, std::string>::first) == 0)
    warnings.emplace_back(std::move(key), error_at(request_.path, line, cause).what());
}

bool CsvTable::next(CsvRow& row) {
  if (ahead_.empty()) return read_row(row);
  row = std::move(ahead_.front());
  ahead_.pop_front();
  return true;
}

bool CsvTable::read_row(CsvRow& row) {
  while (reader_.next(row, true)) {
    if (row.comment && !takes_comment(row)) continue;
    if (is_footnote(row)) {
      if (!footnote_) footnote_ = row;
    } else {
      if (footnote_)
        throw reader_.error(*footnote_,
                            fmt::format("the row that starts with {} is not one of values, but more of those follow",
                                        quote(footnote_->cells[0])));
      check_width(row);
      row.cells.resize(std::max(row.cells.size(), header_.cells.size()));
      if (is_selected(row)) return true;
    }
    ++skipped;
  }
  return false;
}

/// Decides whether a row that starts with '#' is data. People comment out a row in that way, but a label such as #1
/// starts with '#' too.
bool CsvTable::takes_comment(CsvRow& row) {
  if (row.line < header_.line || row.cells.size() != header_.cells.size() ||
      std::ranges::none_of(row.cells, looks_like_value))
    return false;
  if (request_.comments == false) {
    row.cells[0].insert(0, "#");
    return true;
  }
  if (!request_.comments) {
    warn("comments", row.line,
         "a row that starts with # is skipped as a comment, though it fits the header; set this key to false to read "
         "such rows, or to true");
  }
  ++skipped;
  return false;
}

bool CsvTable::is_footnote(const CsvRow& row) const {
  const std::string& first = row.cells[0];
  if (first.empty() || looks_like_value(first) || is_gap(first) ||
      (std::isalpha(static_cast<unsigned char>(first[0])) == 0 && first[0] != '*'))
    return false;
  const bool alone =
      std::all_of(row.cells.begin() + 1, row.cells.end(), [](const std::string& cell) { return cell.empty(); });
  // One word alone may be a row that was cut off.
  if (alone) return header_.cells.size() > 1 && first.find_first_of(" :*") != std::string::npos;
  return reader_.separator() == ' ' && (first.ends_with(':') || first.starts_with('*'));
}

/// A short row means that the file was cut off or that a separator was lost, so it is an error and is not read as
/// missing values. A complete row may be followed by words, such as a remark.
void CsvTable::check_width(const CsvRow& row) const {
  std::size_t named = header_.cells.size();
  while (has_header_ && named > 1 && header_.cells[named - 1].empty()) --named;
  const std::size_t known = request_.columns.empty() ? named : header_.cells.size();
  bool fits = row.cells.size() >= named;
  for (std::size_t c = known; c < row.cells.size(); ++c) {
    if (row.cells[c].empty()) continue;
    const char letter = row.cells[c][0];
    fits = fits && !is_gap(row.cells[c]) && (letter < '0' || letter > '9') && letter != '-' && letter != '+' &&
           letter != '.' && std::ranges::count(request_.missing_words, row.cells[c]) == 0;
    break;
  }
  if (fits) return;
  throw reader_.error(row, fmt::format("the row that starts with {} has {} cells, but the {} on line {} {} {}",
                                       quote(row.cells[0]), row.cells.size(), has_header_ ? "header" : "first row",
                                       header_.line, has_header_ ? "names" : "has", named));
}

bool CsvTable::is_selected(const CsvRow& row) const {
  for (std::size_t k = 0; k < selecting_.size(); ++k) {
    const std::string& cell = row.cells[selecting_[k]];
    const std::optional<double> number = reader_.style().parse(cell);
    const auto matches = [&](const std::string& wanted) {
      return fold(wanted) == fold(cell) || (number && number == NumberStyle{}.parse(wanted));
    };
    if (std::ranges::none_of(request_.where[k].second, matches)) return false;
  }
  return true;
}

}  // namespace sutgsf
