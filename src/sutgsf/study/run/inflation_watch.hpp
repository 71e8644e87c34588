#pragma once

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/io/case/case.hpp"

namespace sutgsf {

/// Notices the states whose spread a fixed inflation compounds, because no observation holds it down. Of a large
/// state it watches a sample, and the estimated parameters.
class InflationWatch {
 public:
  explicit InflationWatch(const Case& run_case) : case_(run_case) {}

  /// After each analysis.
  void add(const Pieces& std);
  /// Names those that have grown at every analysis in the later half of the run or longer, and to twice their size.
  std::optional<std::string> warning() const;

 private:
  struct Growth {
    Index state = 0;
    double last = 0;
    /// Since it began to grow.
    float factor = 1;
    std::int32_t analyses = 0;
  };

  const Case& case_;
  std::vector<Growth> growths_;
  Index analyses_ = 0;
};

}  // namespace sutgsf
