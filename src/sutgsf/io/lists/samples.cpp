#include "sutgsf/io/lists/samples.hpp"

#include <fmt/format.h>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Returns for each sample the profile or trajectory that it belongs to. With `counts`, the variable `link` has the
/// length of each profile; otherwise it has the profile's number for each sample.
std::vector<Index> owners_of(const NetcdfVariable& link, bool counts, Index samples) {
  Vector numbers;
  link.read(std::nullopt, numbers);
  std::vector<Index> owners;
  for (Index k = 0; k < std::ssize(numbers); ++k) {
    const double number = std::isnan(numbers[k]) ? (counts ? 0 : -1) : numbers[k];
    if (counts && !(number >= 0 && number <= static_cast<double>(samples - std::ssize(owners))))
      throw link.error(fmt::format("its counts do not fit the {} samples", samples));
    owners.insert(owners.end(), counts ? static_cast<Index>(number) : 1,
                  counts ? k : static_cast<Index>(std::clamp(number, -1.0, 1e15)));
  }
  owners.resize(samples, -1);
  return owners;
}

}  // namespace

Samples::Samples(const NetcdfContents& contents, const std::vector<Grid::Dimension>& shape) : contents_(contents) {
  if (4 * 400 * entries_of(shape) > memory_limit())
    throw InputError(fmt::format("{}: a list of {:.3g} values takes more than a quarter of the memory",
                                 contents.path().string(), entries_of(shape)));
  size_ = static_cast<Index>(entries_of(shape));
  Index stride = size_;
  for (const Grid::Dimension& dimension : shape) {
    stride /= std::max<Index>(dimension.length, 1);
    std::vector<Index>& index = indices_[dimension.name];
    index.resize(size_);
    for (Index k = 0; k < size_; ++k) index[k] = k / stride % dimension.length;
  }
  while (size_ > 0 && follow_links()) {
  }
}

bool Samples::follow_links() {
  for (const Variable& link : contents_.variables()) {
    const bool counts = !link.attribute("sample_dimension").empty();
    if (link.shape.size() != 1 || link.holds_text) continue;
    const std::string from = counts ? link.attribute("sample_dimension") : link.shape[0].name;
    const std::string to = counts ? link.shape[0].name : link.attribute("instance_dimension");
    if (to.empty() || !indices_.contains(from) || indices_.contains(to)) continue;
    std::vector<Index> index = indices_[from];
    const std::vector<Index> owners = owners_of({contents_.path(), link.name}, counts, std::ranges::max(index) + 1);
    for (Index& place : index) place = place < 0 ? -1 : owners[place];
    indices_[to] = std::move(index);
    return true;
  }
  return false;
}

bool Samples::has_words(const Variable& variable) const {
  return variable.holds_characters && !variable.shape.empty() && !indices_.contains(variable.shape.back().name);
}

bool Samples::reaches(const Variable& variable) const {
  const bool words = has_words(variable);
  return std::all_of(
      variable.shape.begin(), variable.shape.end() - (words ? 1 : 0),
      [&](const Grid::Dimension& dimension) { return dimension.length == 1 || indices_.contains(dimension.name); });
}

std::vector<Index> Samples::places_in(const Variable& variable) const {
  const auto error = [&](std::string_view cause) {
    return InputError(fmt::format("{}: variable {}: {}", contents_.path().string(), quote(variable.name), cause));
  };
  if (!reaches(variable)) throw error("has a dimension that the observed values lack");
  std::vector<Index> places(size_);
  for (const Grid::Dimension& dimension : variable.shape) {
    const auto index = indices_.find(dimension.name);
    for (Index k = 0; index != indices_.end() && k < size_; ++k) {
      if (index->second[k] >= dimension.length)
        throw error(
            fmt::format("has no entry {} along {}, to which a sample points", index->second[k], quote(dimension.name)));
      places[k] = places[k] < 0 || index->second[k] < 0 ? -1 : places[k] * dimension.length + index->second[k];
    }
  }
  return places;
}

Vector Samples::spread(const Variable& variable, const Vector& values) const {
  Vector each(size_);
  std::ranges::transform(places_in(variable), each.begin(),
                         [&](Index place) { return place < 0 ? not_a_number : values[place]; });
  return each;
}

Vector Samples::numbers(const Variable& variable) const {
  Vector values;
  NetcdfVariable(contents_.path(), variable.name).read(std::nullopt, values);
  return spread(variable, values);
}

std::vector<std::string> Samples::texts(const Variable& variable) const {
  std::vector<std::string> each(size_);
  if (variable.holds_text) {
    const std::vector<std::string> all = contents_.texts(variable, has_words(variable));
    std::ranges::transform(places_in(variable), each.begin(),
                           [&](Index place) { return place < 0 || place >= std::ssize(all) ? "" : all[place]; });
  } else {
    std::ranges::transform(numbers(variable), each.begin(),
                           [](double number) { return std::isnan(number) ? "" : fmt::format("{}", number); });
  }
  return each;
}

}  // namespace sutgsf
