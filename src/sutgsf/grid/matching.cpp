#include "sutgsf/grid/matching.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <optional>
#include <unordered_map>

#include "sutgsf/base/text.hpp"

namespace sutgsf {
namespace {

/// Whether a name is like 0, V1 or x2, which programs write when they are given no names.
bool is_default_name(const std::string& name) {
  const std::string stem = fold(name.substr(0, name.find_first_of("0123456789")));
  return name.empty() || (stem.size() <= 1 && stem.size() < name.size()) || stem.starts_with("col");
}

/// The value of one coordinate in every cell, for each of the two grids.
struct Key {
  Vector given, wanted;
};

/// Replaces each value with its ordinal among the distinct values. Values that are equal in single precision count as
/// one.
void number_values(Key& key) {
  Vector values = key.given;
  values.insert(values.end(), key.wanted.begin(), key.wanted.end());
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::ranges::sort(values);
  const double rounding = values.empty() ? 0 : 3e-7 * std::max(-values.front(), values.back());
  values.erase(
      std::unique(values.begin(), values.end(), [&](double first, double later) { return later - first <= rounding; }),
      values.end());
  for (Vector* side : {&key.given, &key.wanted}) {
    for (double& value : *side)
      value = std::isfinite(value) ? static_cast<double>(std::ranges::upper_bound(values, value) - values.begin()) : 0;
  }
}

const Grid::Variable* counterpart(const Grid::Variable& variable, const Grid& own, const Grid& other) {
  if (&variable == own.latitude()) return other.latitude();
  if (&variable == own.longitude()) return other.longitude();
  const auto found = std::ranges::find_if(
      other.variables, [&](const Grid::Variable& one) { return fold(one.name) == fold(variable.name); });
  return found == other.variables.end() ? nullptr : &*found;
}

class Keys {
 public:
  Keys(const Grid& given, const Grid& wanted) : given_(given), wanted_(wanted) {
    for (const Grid::Dimension& dimension : given.dimensions) given_done_.push_back(dimension.length == 1);
    for (const Grid::Dimension& dimension : wanted.dimensions) wanted_done_.push_back(dimension.length == 1);
  }

  void add_coordinates() {
    for (const Grid::Variable& variable : wanted_.variables) {
      const Grid::Variable* other = counterpart(variable, wanted_, given_);
      if (other == nullptr || variable.values.size() == 1) continue;
      Key& key = add(*other, variable);
      for (Vector* side : {&key.given, &key.wanted}) {
        // Longitudes wrap around at an odd offset, so that no grid line falls on the discontinuity.
        for (double& value : *side)
          value -= &variable == wanted_.longitude() ? 360 * std::floor((value + 0.00371) / 360) : 0;
      }
      number_values(key);
    }
  }

  /// Pairs the dimensions that no coordinate has covered, by name or else in their order. Returns false if that fails.
  bool add_dimensions() {
    for (const bool by_name : {true, false}) {
      for (Index w = 0; w < std::ssize(wanted_done_); ++w) {
        for (Index g = 0; !wanted_done_[w] && g < std::ssize(given_done_); ++g) {
          if (given_done_[g] || (by_name && fold(given_.dimensions[g].name) != fold(wanted_.dimensions[w].name)))
            continue;
          if (given_.dimensions[g].length != wanted_.dimensions[w].length) return false;
          Grid::Variable own = wanted_.indices(w);
          const Matching labelled = match_names(given_.dimensions[g].labels, wanted_.dimensions[w].labels);
          labelled.apply(own.values);
          add(given_.indices(g), own);
        }
      }
    }
    return std::ranges::count(wanted_done_, false) == 0;
  }

  /// Returns the given cell for each wanted cell, or nothing if the grids do not have the same cells.
  std::optional<std::vector<Index>> places() const {
    const std::vector<Index> given = sorted(&Key::given);
    const std::vector<Index> wanted = sorted(&Key::wanted);
    std::vector<Index> places(given.size());
    for (std::size_t k = 0; k < given.size(); ++k) {
      if (std::ranges::any_of(keys_, [&](const Key& key) { return key.given[given[k]] != key.wanted[wanted[k]]; }))
        return std::nullopt;
      places[wanted[k]] = given[k];
    }
    return places;
  }

 private:
  Key& add(const Grid::Variable& given, const Grid::Variable& wanted) {
    for (const Index d : given.dimensions) given_done_[d] = true;
    for (const Index d : wanted.dimensions) wanted_done_[d] = true;
    return keys_.emplace_back(
        Key{std::move(given_.in_each_cell(given).held()), std::move(wanted_.in_each_cell(wanted).held())});
  }

  std::vector<Index> sorted(Vector Key::* side) const {
    std::vector<Index> cells(wanted_.cells());
    std::iota(cells.begin(), cells.end(), 0);
    std::ranges::stable_sort(cells, [&](Index one, Index other) {
      const auto differs =
          std::ranges::find_if(keys_, [&](const Key& key) { return (key.*side)[one] != (key.*side)[other]; });
      return differs != keys_.end() && ((*differs).*side)[one] < ((*differs).*side)[other];
    });
    return cells;
  }

  const Grid& given_;
  const Grid& wanted_;
  std::vector<bool> given_done_, wanted_done_;
  std::vector<Key> keys_;
};

}  // namespace

Matching match_names(std::span<const std::string> given, std::span<const std::string> wanted) {
  if (given.empty() || wanted.empty() || std::ranges::equal(given, wanted)) return {};
  std::unordered_multimap<std::string, Index> folded;
  for (Index place = 0; place < std::ssize(given); ++place) folded.emplace(fold(given[place]), place);
  Matching matching;
  std::optional<std::size_t> missing;
  bool misplaced = false;
  for (std::size_t w = 0; w < wanted.size(); ++w) {
    const auto [first, last] = folded.equal_range(fold(wanted[w]));
    const auto exact = [&](const auto& entry) { return given[entry.second] == wanted[w]; };
    const auto found = std::distance(first, last) == 1          ? first
                       : std::count_if(first, last, exact) == 1 ? std::find_if(first, last, exact)
                                                                : last;
    if (found == last) {
      missing = missing.value_or(w);
      continue;
    }
    matching.places.push_back(found->second);
    misplaced = misplaced || found->second != static_cast<Index>(w) || given.size() != wanted.size();
  }
  if (!missing) return matching;
  // Default names carry no information: a program may count from x0 or from x1.
  const bool unnamed = std::ranges::all_of(given, is_default_name) ||
                       (matching.places.empty() && std::ranges::all_of(wanted, is_default_name));
  if (unnamed || (given.size() == 1 && matching.places.empty())) return {};
  return {.doubt = fmt::format("it has no {}{}", quote(wanted[*missing]), suggestion(wanted[*missing], given)),
          .conflict = misplaced};
}

Matching match_cells(const Grid& given, const Grid& wanted) {
  const auto same_names =
      std::ranges::equal(given.variables, wanted.variables, {}, &Grid::Variable::name, &Grid::Variable::name);
  if (given.cells() != wanted.cells() || (same_names && given.is_same_as(wanted))) return {};
  Matching matching;
  for (const bool by_coordinates : {true, false}) {
    Keys keys(given, wanted);
    if (by_coordinates) keys.add_coordinates();
    if (!keys.add_dimensions()) continue;
    if (std::optional<std::vector<Index>> places = keys.places()) {
      if (!std::ranges::is_sorted(*places)) matching.places = std::move(*places);
      return matching;
    }
    matching.doubt = "its coordinates are not those of the case's grid";
  }
  const auto long_ones = [](const Grid& grid) {
    return std::ranges::count_if(grid.dimensions, [](const Grid::Dimension& one) { return one.length > 1; });
  };
  if (long_ones(given) > 1 && long_ones(wanted) > 1) matching.doubt = "its dimensions are not those of the case's grid";
  return matching;
}

}  // namespace sutgsf
