#pragma once

#include <map>

#include "sutgsf/io/time/series.hpp"
#include "sutgsf/observation/network.hpp"

namespace sutgsf {

/// One column's value in one of the rows that share a time.
struct ColumnValue {
  double value = 0;
  /// The factor on its error's standard deviation, or 1 if the series has none.
  double error_size = 1;
  /// Counted from the first row of that time.
  Index row = 0;
  /// How far it is from the median of the column's values at that time.
  double distance = 0;
};

/// Judges how typical the values of a column are.
class Typicality {
 public:
  Typicality(const Network& network, bool logarithmic);

  /// Sets the distances and sorts by them. Of equally distant readings the more precise comes first, and then the
  /// lower.
  void sort(Index column, std::vector<ColumnValue>& readings) const;
  /// The reading's squared distance over its error variance.
  double misfit(Index column, const ColumnValue& reading) const;

 private:
  Lazy<double> variances_;
  /// The periods of the columns that are angles.
  std::map<Index, double> periods_;
  bool logarithmic_;
};

/// The rows of a series that share one time. Nothing that it returns depends on their order. It holds a few thousand
/// columns at once, so the columns of a wide series should be asked for in rising order.
class SharedTime {
 public:
  /// The series and `typicality` must outlive it. The methods throw InputError for an infinite value.
  SharedTime(Series& series, Range rows, const Typicality& typicality);

  bool has_error_sizes() const { return !errors_[0].empty(); }
  /// The largest number of values that any column has.
  Index most_in_a_column();
  /// Rank 0 is the column's most typical reading. The value is NaN if the column has too few.
  ColumnValue reading(Index column, Index rank);
  /// The rows by the rising mean misfit of their values, and empty rows last. Ties are settled by the values, the error
  /// sizes and at last the `inputs`, which have an entry for each row.
  std::vector<Index> order_of_rows(const std::vector<Vector>& inputs);

 private:
  const std::vector<ColumnValue>& sorted_column(Index column);

  const Series& series_;
  Range rows_;
  const Typicality& typicality_;
  std::vector<Lazy<double>> values_, errors_;
  Range held_columns_;
  std::vector<std::vector<ColumnValue>> held_;
};

}  // namespace sutgsf
