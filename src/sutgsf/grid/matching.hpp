#pragma once

#include <utility>

#include "sutgsf/grid/grid.hpp"

namespace sutgsf {

/// How one file's entries line up with those that the case has.
struct Matching {
  /// For each wanted entry, its index in the file. Empty if the entries are taken in the file's order.
  std::vector<Index> places = {};
  /// Why the file's order had to be used although names or coordinates should have matched. Otherwise empty.
  std::string doubt = {};
  /// Whether the file's order would contradict one of the names that it does have.
  bool conflict = false;

  template <class Item>
  void apply(std::vector<Item>& items) const {
    if (places.empty()) return;
    std::vector<Item> given = std::exchange(items, {});
    for (const Index place : places) items.push_back(std::move(given[place]));
  }
};

/// Matches by name, ignoring letter case unless that alone tells two names apart. The file may have extra entries.
Matching match_names(std::span<const std::string> given, std::span<const std::string> wanted);

/// Matches cells by their coordinates and the dimensions' names, whatever the order and direction of each grid's axes.
Matching match_cells(const Grid& given, const Grid& wanted);

}  // namespace sutgsf
