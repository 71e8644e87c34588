#include "sutgsf/io/csv/time_cells.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/time/dates.hpp"

namespace sutgsf {
namespace {

using Part = TimeColumn::Part;

/// pandas writes whole numbers as 2021.0 once a column has had a gap.
std::string_view whole(std::string_view cell) { return cell.ends_with(".0") ? cell.substr(0, cell.size() - 2) : cell; }

/// Spells a cell so that it can be appended to the earlier parts of a date. Hours, minutes and seconds give an empty
/// text, since they are added as numbers later.
std::string spelled(Part part, std::string_view cell) {
  if (part == Part::whole || part == Part::year) return std::string(cell);
  if (part == Part::clock) return fmt::format(" {}", cell);
  if (part != Part::quarter && part != Part::week) return part < Part::hour ? fmt::format("-{}", cell) : "";
  const char letter = part == Part::week ? 'W' : 'Q';
  return fmt::format("-{}{}", letter, cell.substr(cell.starts_with(letter) ? 1 : 0));
}

bool spells_date(const std::string& cell) {
  const bool digits = cell.find_first_not_of("0123456789") == std::string::npos;
  if (!digits || cell.size() < 6 || cell.size() > 14 || cell.size() % 2 != 0 || cell < "1800" || cell > "2200")
    return false;
  return parse_date(cell.size() == 6 ? cell + "01" : cell.substr(0, 8), "%Y%m%d", Calendar::proleptic_gregorian)
      .has_value();
}

}  // namespace

std::string TimeCells::text(const CsvRow& row) const {
  std::string joined;
  for (const TimeColumn& column : columns_) joined += (joined.empty() ? "" : " ") + row.cells[column.place];
  return joined;
}

void TimeCells::add(const CsvRow& row) {
  const std::string& first = row.cells[columns_[0].place];
  if (columns_.size() > 1 && !table_.request().time_format) {
    add_parts(row);
  } else if (table_.request().time_format || !dates_.empty() || (numbers_.empty() && !looks_like_number(first))) {
    dates_.push_back(text(row));
  } else {
    add_number(row);
  }
}

void TimeCells::add_number(const CsvRow& row) {
  const std::string& cell = row.cells[columns_[0].place];
  numbers_.push_back(table_.number(row, columns_[0].place));
  digits_spell_dates_ = digits_spell_dates_ && spells_date(cell);
  const std::string_view mantissa = std::string_view(cell).substr(0, cell.find_first_of("eEdD"));
  const auto count_from = [&](std::size_t at) {
    return std::ranges::count_if(mantissa.substr(std::min(at, mantissa.size())),
                                 [](char letter) { return letter >= '0' && letter <= '9'; });
  };
  decimals_ = std::max(
      decimals_, mantissa.size() < cell.size() ? 300 : count_from(mantissa.find(table_.reader().style().decimal)));
  digits_ = std::max(digits_, count_from(mantissa.find_first_of("123456789")));
}

void TimeCells::add_parts(const CsvRow& row) {
  std::string& date = dates_.emplace_back();
  double& seconds = seconds_.emplace_back();
  hours_.push_back(0);
  for (const auto& [place, part] : columns_) {
    const std::string_view cell = whole(row.cells[place]);
    date += spelled(part, cell);
    if (part < Part::hour || part == Part::spare) continue;
    const double value = table_.number(row, place);
    if (value < 0 || value > (part == Part::hour ? 2400 : 60))
      throw table_.reader().error(
          row, fmt::format("{} in column {} is no part of a time of day", quote(cell), table_.title(place)));
    (part == Part::hour ? hours_.back() : seconds) += value * (part == Part::minute ? 60 : 1);
  }
}

void TimeCells::finish(std::span<const Index> lines, TimeAxis& axis, Times& series) {
  const CsvRequest& request = table_.request();
  series.time_source = fmt::format("column{} {}", columns_.size() > 1 ? "s" : "", titles_of(table_, columns_));
  if (dates_.empty()) {
    const double largest = std::abs(std::ranges::max(numbers_, {}, [](double time) { return std::abs(time); }));
    const double by_digits = std::floor(std::log10(largest)) + 1 - static_cast<double>(digits_);
    if (decimals_ > 0) series.decimal_resolution = std::pow(10, std::max(by_digits, -static_cast<double>(decimals_)));
    if (digits_ >= 7 && decimals_ > 0) series.binary_resolution = largest * 0x1p-22;  // they may have been floats
    if (digits_spell_dates_)
      table_.warn("time_format", lines[0],
                  "the times are read as plain numbers, though their digits spell dates; to read those, set this key, "
                  "such as \"%Y%m%d\"");
    series.times = std::move(numbers_);
    return;
  }
  const bool by_day_of_year =
      std::ranges::count(columns_, Part::day_of_year, &TimeColumn::part) > 0 && !request.time_format;
  const Calendar calendar = axis.model.calendar;
  try {
    std::string doubt;
    std::vector<Instant> instants = parse_dates(dates_, by_day_of_year ? "%Y-%j" : request.time_format, calendar,
                                                request.table + ".time_format", &doubt);
    if (!doubt.empty()) table_.warn("time_format", lines[0], doubt);
    // Loggers write 6:30 as 630.
    const bool with_minutes = std::ranges::any_of(hours_, [](double hour) { return hour >= 100; });
    for (std::size_t row = 0; row < hours_.size(); ++row) {
      const double minutes = with_minutes ? std::fmod(hours_[row], 100) : 0;
      if (with_minutes ? minutes >= 60 : hours_[row] > 24)
        throw DateError(row, "its hour is beyond 24, and not hours and minutes such as 0630");
      instants[row] +=
          3600 * (with_minutes ? std::floor(hours_[row] / 100) : hours_[row]) + 60 * minutes + seconds_[row];
    }
    series.times = axis.adopt(instants, calendar);
  } catch (const DateError& error) {
    throw error_at(request.path, lines[error.index], error.what());
  }
}

}  // namespace sutgsf
