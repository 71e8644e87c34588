#include "sutgsf/io/lists/list_results.hpp"

#include <fmt/ranges.h>

#include <functional>
#include <map>

#include "sutgsf/io/files/unfinished_file.hpp"
#include "sutgsf/io/netcdf/netcdf_writer.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr int observations_format = 1;

/// Defines all variables first, and then writes them one by one.
class ResultColumns {
 public:
  ResultColumns(NetcdfWriter& file, Index count)
      : file_(file), count_(count), dimension_(file.add_dimension("observation", count)) {}

  int add(const std::string& name, const std::string& meaning, std::function<double(Index)> value) {
    const int id = file_.add_variable(name, {dimension_}, meaning);
    file_.set_attribute(id, "_FillValue", not_a_number);
    return columns_.emplace_back(id, std::move(value)).first;
  }
  void add_flags(const std::string& name, const std::string& meaning, const std::string& words,
                 std::function<double(Index)> value) {
    columns_.emplace_back(file_.add_flags(name, dimension_, meaning, words), std::move(value));
  }
  void write() {
    Vector values(count_);
    for (const auto& [id, value] : columns_) {
      for (Index j = 0; j < count_; ++j) values[j] = value(j);
      file_.write(id, values);
    }
  }

 private:
  NetcdfWriter& file_;
  Index count_;
  int dimension_;
  std::vector<std::pair<int, std::function<double(Index)>>> columns_;
};

void add_places(NetcdfWriter& file, ResultColumns& columns, const Lists& lists, const TimeAxis& axis) {
  const auto& entries = lists.all.entries;
  const int time = columns.add("time", axis.dated ? "time" : "model time", [&](Index j) {
    return std::isnan(entries[j].time) ? not_a_number : axis.stored_time(entries[j].time);
  });
  if (axis.dated) {
    file.set_attribute(time, "units", axis.stored_units);
    file.set_attribute(time, "calendar", name_of(axis.stored.calendar));
  }
  for (std::size_t d = 0; d < lists.axes.size(); ++d) {
    const int id = columns.add(lists.axes[d], "position", [&entries, d](Index j) { return entries[j].position.at(d); });
    if (lists.axes[d] == "lat" || lists.axes[d] == "lon")
      file.set_attribute(id, "units", lists.axes[d] == "lat" ? "degrees_north" : "degrees_east");
  }
  if (std::ranges::all_of(entries, [](const ObservationList::Entry& entry) { return std::isnan(entry.level); })) return;
  file.set_attribute(
      columns.add("level", "vertical position in the state's units", [&](Index j) { return entries[j].level; }),
      "positive", "down");
}

}  // namespace

void ListResults::transfer(Packet& packet) {
  Index count = std::ssize(results_);
  packet(count);
  results_.resize(count);
  for (ObservationResult& result : results_)
    packet(result.prior_mean, result.prior_std, result.posterior_mean, result.status);
}

std::vector<std::optional<ObservationResult>> ListResults::by_origin(const Lists& lists) const {
  std::vector<std::optional<ObservationResult>> results(lists.all.size());
  for (std::size_t k = 0; k < results_.size(); ++k) results[lists.order[k]] = results_[k];
  for (Index j = 0; j < std::ssize(lists.origins); ++j) {
    const Lists::Origin& origin = lists.origins[j];
    std::optional<ObservationResult>& result = results[j];
    if (origin.status != ObservationStatus::used && !result) result = {not_a_number, not_a_number, not_a_number};
    if (origin.status != ObservationStatus::used) result->status = origin.status;
    if (origin.average >= 0 && result) result->status = results[origin.average].value_or(*result).status;
  }
  results.resize(lists.origins.size());
  return results;
}

std::vector<ListResults::Figures> ListResults::figures(const Lists& lists) const {
  const auto results = by_origin(lists);
  std::map<std::pair<int, int>, Figures> sums;
  for (std::size_t j = 0; j < results.size(); ++j) {
    const std::optional<ObservationResult>& result = results[j];
    if (!result) continue;
    Figures& sum = sums[{lists.origins[j].source, lists.origins[j].field}];
    ++sum.counts.at(static_cast<std::size_t>(result->status));
    if (result->status != ObservationStatus::used) continue;
    const ObservationList::Entry& entry = lists.all.entries[j];
    sum.bias += entry.value - result->prior_mean;
    sum.departure += square(entry.value - result->prior_mean);
    sum.residual += square(entry.value - result->posterior_mean);
    sum.spread += square(result->prior_std);
    sum.error += entry.variance;
  }
  std::vector<Figures> all;
  for (auto& [key, sum] : sums) {
    sum.source = lists.sources[key.first];
    sum.field = lists.fields[key.second];
    const double used = sum.counts[0] > 0 ? static_cast<double>(sum.counts[0]) : not_a_number;
    sum.bias /= used;
    for (double* squares : {&sum.departure, &sum.residual, &sum.spread, &sum.error})
      *squares = std::sqrt(*squares / used);
    all.push_back(sum);
  }
  return all;
}

std::string ListResults::describe(const Lists& lists) const {
  constexpr std::size_t most_rows = 40;
  const std::vector<Figures> all = figures(lists);
  std::string text = fmt::format("  {:>8} {:>10}\n", fmt::join(status_names, " "),
                                 fmt::join(std::array{"bias", "departure", "expected", "spread", "residual"}, " "));
  for (const Figures& one : std::span(all).first(std::min(all.size(), most_rows))) {
    const std::array sizes{one.bias, one.departure, std::hypot(one.spread, one.error), one.spread, one.residual};
    text += fmt::format("  {:>8} {}  {} in {}\n", fmt::join(one.counts, " "),
                        one.counts[0] > 0 ? fmt::format("{:>10.3g}", fmt::join(sizes, " ")) : std::string(54, ' '),
                        one.field, one.source);
  }
  return all.size() > most_rows ? text + fmt::format("  summary.json has {} more.\n", all.size() - most_rows) : text;
}

void ListResults::write(const std::filesystem::path& path, const Lists& lists, const TimeAxis& axis) const {
  const auto results = by_origin(lists);
  UnfinishedFile unfinished(path);
  NetcdfWriter file(unfinished.path());
  file.set_attribute(NetcdfWriter::global, "Conventions", "CF-1.8");
  file.set_attribute(NetcdfWriter::global, "title", "Observations against forecast and analysis");
  file.set_attribute(NetcdfWriter::global, "sutgsf_format", observations_format);
  ResultColumns columns(file, std::ssize(results));
  add_places(file, columns, lists, axis);
  columns.add("value", "observed value", [&](Index j) { return lists.all.entries[j].value; });
  columns.add("std", "standard deviation of its error",
              [&](Index j) { return std::sqrt(lists.all.entries[j].variance); });
  const auto add_result = [&](const char* name, const char* meaning, double ObservationResult::* figure) {
    columns.add(name, meaning, [&results, figure](Index j) {
      return results[j].value_or(ObservationResult{not_a_number, not_a_number, not_a_number}).*figure;
    });
  };
  add_result("prior_mean", "the forecast's value there", &ObservationResult::prior_mean);
  add_result("prior_std", "its standard deviation", &ObservationResult::prior_std);
  add_result("posterior_mean", "the analysis's value there", &ObservationResult::posterior_mean);
  columns.add_flags("status", "what became of it", fmt::format("{}", fmt::join(status_names, " ")), [&](Index j) {
    const std::optional<ObservationResult>& result = results[j];
    return result ? static_cast<double>(result->status) : -1;
  });
  columns.add("source_index", "its place in source_name, from 0", [&](Index j) { return lists.origins[j].source; });
  columns.add("field_index", "its place in field_name, from 0", [&](Index j) { return lists.origins[j].field; });
  file.add_names("source_name", file.add_dimension("source", std::ssize(lists.sources)), lists.sources);
  file.add_names("field_name", file.add_dimension("field", std::ssize(lists.fields)), lists.fields);
  file.end_definitions();
  columns.write();
  file.close();
  unfinished.finish_durably();
}

}  // namespace sutgsf
