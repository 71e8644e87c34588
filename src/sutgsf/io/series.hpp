#pragma once

#include <string>
#include <vector>

#include "sutgsf/math/matrix.hpp"

namespace sutgsf {

/// Named values by time, in rising order. Several rows may share a time.
class Series {
 public:
  virtual ~Series() = default;

  /// NaN marks a missing value.
  virtual void read(Index row, Vector& values) = 0;
  /// For a message about the row: its file and line.
  virtual std::string place(Index row) const = 0;

  Index rows() const { return std::ssize(times); }

  std::vector<std::string> names;
  Vector times;
};

}  // namespace sutgsf
