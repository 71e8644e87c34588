#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "sutgsf/base/lazy.hpp"
#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// The names of states or of observations. Numbered ones take no memory, unless they are asked for all at once.
class Labels {
 public:
  Labels() = default;
  Labels(const std::vector<std::string>& names);

  void add(std::string name) { add_run({std::move(name), 0, 0, 1}); }
  /// stem1, stem2, and so on.
  void add_numbered(std::string stem, Index count) { add_run({std::move(stem), 1, 1, count}); }

  Index size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::string operator[](Index i) const;
  /// Every `step`-th of these.
  Labels part(Range range, Index step = 1) const;
  bool starts_with(const Labels& other) const;
  /// The place of the first of that name, in any letter case, or -1.
  Index find(const std::string& name) const;
  /// That for each of the other's.
  Lazy<Index> find(const Labels& other) const;
  /// Valid until the next `add`.
  const std::vector<std::string>& all() const;

 private:
  struct Run {
    std::string stem;
    /// 0 for a name without one.
    Index first_number;
    Index step;
    Index count;
    Index start = 0;
  };

  void add_run(Run run);

  std::vector<Run> runs_;
  Index size_ = 0;
  mutable std::vector<std::string> spelled_;
  /// The runs by their folded stems, once a name has been looked for.
  mutable std::unordered_multimap<std::string, std::size_t> by_stem_;
};

}  // namespace sutgsf
