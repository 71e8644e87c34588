#pragma once

#include "sutgsf/filter/analysis/outlier_update.hpp"
#include "sutgsf/filter/setup/sizes.hpp"
#include "sutgsf/math/lapack.hpp"
#include "sutgsf/math/stiff_least_squares.hpp"

namespace sutgsf {

/// The Kalman update of any rows by all the departures, in whichever space is cheapest. The two fast forms square a
/// root; where their pivots show that this has lost digits, a stiff least-squares solver takes over.
class Conditioner {
 public:
  enum class Form : std::uint8_t {
    cheapest,
    /// In the space of the observations and the rows together. It serves a single target, and needs all of its rows.
    joint,
    /// In the space of the root's columns.
    columns,
    /// One observation after another. Exact observations always take this form.
    serial,
    /// As `columns`, but turned into the symmetric root, which moves each column least.
    symmetric,
  };

  /// `scores` asks for InnovationStatistics::inflation_score, which costs extra.
  explicit Conditioner(bool scores, Form form = Form::cheapest, bool in_bands = false)
      : scores_(scores), form_(form), in_bands_(in_bands) {}

  /// Where departures.states is given, it counts the rows of the first target.
  InnovationStatistics operator()(const Departures& departures, Targets targets, Vector& outlier_probability);
  /// For a single target of so many rows, or with zero for several. Returns the columns of the updated root.
  Index reserve(Reservation& room, const Sizes& sizes, Index rows, Index width);

 private:
  bool update_jointly(const Departures& departures, const Target& target, InnovationStatistics& statistics);
  void joint_covariance(const Departures& departures, ConstView rows);
  InnovationStatistics solve_on_columns(const Departures& departures);
  InnovationStatistics update_serially(const Departures& departures);
  void apply_transform(const Target& target, bool exact);

  bool scores_;
  Form form_;
  bool in_bands_;
  Matrix system_, scratch_, tile_;
  Vector whitened_, row_;
  Transform transform_;
  StiffLeastSquares stiff_;
  OutlierUpdate outliers_;
  PolarFactor polar_;
};

}  // namespace sutgsf
