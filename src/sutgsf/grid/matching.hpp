#pragma once

#include <utility>

#include "sutgsf/grid/grid.hpp"

namespace sutgsf {

/// How one file's entries line up with those that the case has.
struct Matching {
  /// For each wanted entry, its place in the file. Empty where they go by position.
  std::vector<Index> places = {};
  /// Why position had to do, where names or coordinates should have. Otherwise empty.
  std::string doubt = {};
  /// Position would contradict a name.
  bool conflict = false;

  template <class Item>
  void apply(std::vector<Item>& items) const {
    if (places.empty()) return;
    std::vector<Item> given = std::exchange(items, {});
    for (const Index place : places) items.push_back(std::move(given[place]));
  }
};

/// By name, in any letter case unless the spelling tells two apart. The file may have more.
Matching match_names(std::span<const std::string> given, std::span<const std::string> wanted);

/// By coordinates and by the dimensions' names, in whatever order and direction each grid has them.
Matching match_cells(const Grid& given, const Grid& wanted);

}  // namespace sutgsf
