#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "sutgsf/base/lazy.hpp"
#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// The names of states or of observations. Numbered names, such as x1 to x1000, are not stored one by one unless `all`
/// is called.
class Labels {
 public:
  Labels() = default;
  Labels(const std::vector<std::string>& names);

  void add(std::string name) { add_run({std::move(name), 0, 0, 1}); }
  /// Adds `count` names: stem1, stem2, and so on.
  void add_numbered(std::string stem, Index count) { add_run({std::move(stem), 1, 1, count}); }

  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::string operator[](Index i) const;
  /// Returns every `step`-th name within the range.
  Labels part(Range range, Index step = 1) const;
  bool starts_with(const Labels& other) const;
  /// Returns the index of the first label with that name, ignoring letter case, or -1 if there is none.
  Index find(const std::string& name) const;
  /// Returns the index here of each of the other's names, with -1 for a name that is absent.
  Lazy<Index> find(const Labels& other) const;
  /// Returns all names spelled out. The result is valid until the next `add`.
  const std::vector<std::string>& all() const;

 private:
  struct Run {
    std::string stem;
    /// The number after the stem in the run's first name, or 0 if the run is a single name without a number.
    Index first_number;
    Index step;
    Index count;
    Index start = 0;
  };

  void add_run(Run run);

  std::vector<Run> runs_;
  Index size_ = 0;
  mutable std::vector<std::string> spelled_;
  /// The index of each run by its lower-case stem. `find` fills it on first use.
  mutable std::unordered_multimap<std::string, std::size_t> by_stem_;
};

}  // namespace sutgsf
